package dev.granary.schema;

import dev.granary.internal.Names;
import dev.granary.value.Json;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A column's definition. Immutable: methods that change something return a copy. */
public final class Column {
  /** What the engine does, by itself, to fill a column that was made with SQL. */
  public enum Filler {
    NONE,
    /** It has a default, which is not the one that a generated key would get. */
    DEFAULT,
    /** A trigger may give a new row a value, so the engine judges one that is missing. */
    TRIGGER,
    /** A new row may bring its own number. Writes to a row that exists leave it as it is. */
    IDENTITY,
    /** It is computed from other columns. A value that a write gives for it is ignored. */
    FORMULA;

    /** Whether an update can set the column. */
    public boolean allowsUpdates() {
      return this != IDENTITY && this != FORMULA;
    }
  }

  private final String name;
  private final ColumnType type;
  private final boolean required;
  private final boolean generated;
  private final Notes notes;
  private final @Nullable String nativeType;
  private final Filler filler;

  private Column(
      String name,
      ColumnType type,
      boolean required,
      boolean generated,
      Notes notes,
      @Nullable String nativeType,
      Filler filler) {
    this.filler = filler;
    this.name = name;
    this.type = type;
    this.required = required;
    this.generated = generated;
    this.notes = notes;
    this.nativeType = nativeType;
  }

  /** A column that may hold null. Its name is checked when it is added to a store. */
  public static Column of(String name, ColumnType type) {
    return new Column(name, type, false, false, Notes.NONE, null, Filler.NONE);
  }

  public String name() {
    return name;
  }

  public ColumnType type() {
    return type;
  }

  public boolean isRequired() {
    return required;
  }

  /**
   * Whether the store supplies a value that a row leaves out: a generated key, or a column made
   * with SQL that has a default.
   */
  public boolean isGenerated() {
    return generated;
  }

  /** Empty if there is none. */
  public String description() {
    return notes.description();
  }

  public Map<String, Json> annotations() {
    return notes.annotations();
  }

  /** The engine's name for the type of a column, made with SQL, that is used as its text form. */
  public Optional<String> nativeType() {
    return Optional.ofNullable(nativeType);
  }

  public Filler filler() {
    return filler;
  }

  public Column required() {
    return new Column(name, type, true, generated, notes, nativeType, filler);
  }

  /** See {@link Table#generatedKey}, the only use that a store accepts in a new definition. */
  public Column generated() {
    return new Column(name, type, required, true, notes, nativeType, filler);
  }

  public Column describedAs(String description) {
    return new Column(
        name, type, required, generated, notes.describe(description), nativeType, filler);
  }

  /** Sets an annotation, or removes it if the value is null. */
  public Column annotate(String annotation, @Nullable Json value) {
    return new Column(
        name, type, required, generated, notes.annotate(annotation, value), nativeType, filler);
  }

  /** For backends, when they describe a table. It takes no part in equality. */
  public Column withNativeType(String engineType) {
    return new Column(name, type, required, generated, notes, engineType, filler);
  }

  /** For backends, when they describe a table. It takes no part in equality. */
  public Column withFiller(Filler engines) {
    return new Column(name, type, required, generated, notes, nativeType, engines);
  }

  Column renamed(String newName) {
    return new Column(
        Names.check("column", newName), type, required, generated, notes, nativeType, filler);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Column column
        && name.equals(column.name)
        && type == column.type
        && required == column.required
        && generated == column.generated
        && notes.equals(column.notes);
  }

  @Override
  public int hashCode() {
    return Objects.hash(name, type, required, generated);
  }

  @Override
  public String toString() {
    return name
        + " "
        + type
        + (required ? " required" : "")
        + (generated ? " generated" : "")
        + (notes.equals(Notes.NONE) ? "" : " " + notes);
  }
}
