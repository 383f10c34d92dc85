package dev.granary.schema;

import dev.granary.error.BadInputException;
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

  /** What a backend knows of a column that was made with SQL. It takes no part in equality. */
  private record Engine(@Nullable String type, @Nullable NativeOrder order, Filler filler) {
    static final Engine NONE = new Engine(null, null, Filler.NONE);
  }

  private final String name;
  private final ColumnType type;
  private final boolean required;
  private final boolean generated;
  private final @Nullable Default byDefault;
  private final Notes notes;
  private final Engine engine;

  private Column(
      String name,
      ColumnType type,
      boolean required,
      boolean generated,
      @Nullable Default byDefault,
      Notes notes,
      Engine engine) {
    this.name = name;
    this.type = type;
    this.required = required;
    this.generated = generated;
    this.byDefault = byDefault;
    this.notes = notes;
    this.engine = engine;
  }

  /** A column that may hold null. Its name is checked when it is added to a store. */
  public static Column of(String name, ColumnType type) {
    return new Column(name, type, false, false, null, Notes.NONE, Engine.NONE);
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
   * Whether the store supplies a value that a row leaves out: a generated key, a default or a
   * formula.
   */
  public boolean isGenerated() {
    return generated;
  }

  /** Empty also for a default, made with SQL, that no {@link Default} can express. */
  public Optional<Default> defaultValue() {
    return Optional.ofNullable(byDefault);
  }

  /** Empty if there is none. */
  public String description() {
    return notes.description();
  }

  public Map<String, Json> annotations() {
    return notes.annotations();
  }

  /** The engine's name for the type of a column, made with SQL, that is read as its text form. */
  public Optional<String> nativeType() {
    return Optional.ofNullable(engine.type());
  }

  /** Present for a native type of PostgreSQL. Other native types compare as their text forms. */
  public Optional<NativeOrder> nativeOrder() {
    return Optional.ofNullable(engine.order());
  }

  public Filler filler() {
    return engine.filler();
  }

  public Column required() {
    return new Column(name, type, true, generated, byDefault, notes, engine);
  }

  /** A copy that may hold null. */
  public Column optional() {
    return new Column(name, type, false, generated, byDefault, notes, engine);
  }

  /** See {@link Table#generatedKey}, the only use that a store accepts in a new definition. */
  public Column generated() {
    return new Column(name, type, required, true, byDefault, notes, engine);
  }

  /**
   * Sets the default to a constant, {@link Default#NOW} or {@link Default#NEW_UUID}. A key column
   * can have none.
   */
  public Column withDefault(Object value) {
    try {
      return new Column(name, type, required, true, Default.of(value).checked(type), notes, engine);
    } catch (BadInputException misfit) {
      throw new BadInputException(
          "The default of column " + Names.quote(name) + ": " + misfit.getMessage());
    }
  }

  /** A copy for which the store supplies no value. */
  public Column withoutDefault() {
    return new Column(name, type, required, false, null, notes, engine);
  }

  /**
   * A copy of another type, with nothing that belongs to this one: no default, and no native type.
   */
  public Column withType(ColumnType next) {
    return new Column(name, next, required, false, null, notes, Engine.NONE);
  }

  public Column describedAs(String description) {
    return new Column(
        name, type, required, generated, byDefault, notes.describe(description), engine);
  }

  /** Sets an annotation, or removes it if the value is null. */
  public Column annotate(String annotation, @Nullable Json value) {
    return new Column(
        name, type, required, generated, byDefault, notes.annotate(annotation, value), engine);
  }

  /** For backends, when they describe a table. It takes no part in equality. */
  public Column withNativeType(String engineType) {
    return with(new Engine(engineType, engine.order(), engine.filler()));
  }

  /** For backends, when they describe a table. It takes no part in equality. */
  public Column withNativeOrder(NativeOrder order) {
    return with(new Engine(engine.type(), order, engine.filler()));
  }

  /** For backends, when they describe a table. It takes no part in equality. */
  public Column withFiller(Filler engines) {
    return with(new Engine(engine.type(), engine.order(), engines));
  }

  private Column with(Engine next) {
    return new Column(name, type, required, generated, byDefault, notes, next);
  }

  Column renamed(String newName) {
    return new Column(
        Names.check("column", newName), type, required, generated, byDefault, notes, engine);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Column column
        && name.equals(column.name)
        && type == column.type
        && required == column.required
        && generated == column.generated
        && Objects.equals(byDefault, column.byDefault)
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
        + (byDefault != null ? " default " + byDefault : generated ? " generated" : "")
        + (notes.equals(Notes.NONE) ? "" : " " + notes);
  }
}
