package dev.granary.versioned.internal.definition;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A table, or one of its partitions. Texts are SQL, in which the repository's own things are
 * unqualified.
 *
 * @param parent the part that it is a partition of
 * @param indexes the primary key's first
 */
public record Part(
    String name,
    @Nullable String parent,
    @Nullable String bound,
    @Nullable String partitionKey,
    List<String> inherits,
    boolean unlogged,
    List<String> options,
    @Nullable String comment,
    List<Field> columns,
    List<Check> checks,
    List<PartIndex> indexes,
    List<ForeignKey> foreignKeys) {

  /**
   * A column.
   *
   * @param builtIn the short name of its type, if that is one of PostgreSQL's own
   * @param base the same, but looking through domains
   * @param expression its default or, if it is {@code computed}, its formula
   */
  public record Field(
      String name,
      String type,
      @Nullable String builtIn,
      @Nullable String base,
      @Nullable String collation,
      boolean notNull,
      @Nullable String expression,
      @Nullable String computed,
      @Nullable Identity identity,
      List<String> settings,
      @Nullable String comment) {
    /** Returns the column without the properties that ALTER TABLE can change in place. */
    Field essence() {
      return new Field(
          name,
          type,
          builtIn,
          base,
          collation,
          false,
          computed == null ? null : expression,
          computed,
          identity,
          settings,
          null);
    }
  }

  /** What generates an identity column. */
  public record Identity(boolean always, String sequence, String options) {}

  /** A check constraint. Rows may break one that is not valid. */
  public record Check(String name, String text, boolean valid, @Nullable String comment) {}

  /**
   * An index, or a constraint that has one.
   *
   * @param columns none unless it is over plain columns and all rows
   */
  public record PartIndex(
      String name,
      boolean unique,
      boolean primary,
      boolean deferrable,
      boolean constraint,
      boolean clustered,
      String text,
      List<String> options,
      List<String> columns,
      @Nullable String comment,
      @Nullable String constraintComment) {
    public PartIndex named(String other) {
      return new PartIndex(
          other,
          unique,
          primary,
          deferrable,
          constraint,
          clustered,
          text,
          options,
          columns,
          comment,
          constraintComment);
    }
  }

  /**
   * A foreign key, whose text is split around its target so that the target can be renamed.
   *
   * @param targetSchema null for the repository's
   */
  public record ForeignKey(
      String name,
      List<String> columns,
      @Nullable String targetSchema,
      String target,
      List<String> targetColumns,
      String beforeTarget,
      String afterTarget,
      @Nullable String comment) {
    private static final Pattern ON_DELETE =
        Pattern.compile(" ON DELETE (CASCADE|SET NULL(?! \\()|SET)");

    /** SQL's words for what a deletion does. */
    String onDelete() {
      Matcher action = ON_DELETE.matcher(afterTarget.replaceAll("\"[^\"]*\"", ""));
      return action.find() ? action.group(1) : "NO ACTION";
    }
  }

  public Part withForeignKeys(List<ForeignKey> keys) {
    return new Part(
        name,
        parent,
        bound,
        partitionKey,
        inherits,
        unlogged,
        options,
        comment,
        columns,
        checks,
        indexes,
        keys);
  }

  public Part withChecks(List<Check> others) {
    return new Part(
        name,
        parent,
        bound,
        partitionKey,
        inherits,
        unlogged,
        options,
        comment,
        columns,
        others,
        indexes,
        foreignKeys);
  }

  Part essence() {
    return new Part(
        name,
        parent,
        bound,
        partitionKey,
        inherits,
        unlogged,
        options,
        null,
        columns.stream().map(Field::essence).toList(),
        List.of(),
        indexes.stream().filter(PartIndex::primary).toList(),
        List.of());
  }
}
