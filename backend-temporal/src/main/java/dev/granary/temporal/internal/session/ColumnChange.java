package dev.granary.temporal.internal.session;

import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What an alteration does to the columns of a table, which history must follow.
 *
 * @param fill what existing rows get in an added column
 * @param renamed each new name by the old one
 */
record ColumnChange(
    Optional<Column> added,
    @Nullable Object fill,
    Optional<String> dropped,
    Map<String, String> renamed,
    Optional<Alteration.ChangeType> converted) {
  private static final ColumnChange NONE =
      new ColumnChange(Optional.empty(), null, Optional.empty(), Map.of(), Optional.empty());

  static ColumnChange of(Alteration alteration) {
    return alteration.accept(new Finder());
  }

  private static final class Finder implements Alteration.Visitor<ColumnChange> {
    @Override
    public ColumnChange addColumn(Alteration.AddColumn add) {
      return new ColumnChange(
          Optional.of(add.column()), add.fill(), Optional.empty(), Map.of(), Optional.empty());
    }

    @Override
    public ColumnChange dropColumn(Alteration.DropColumn drop) {
      return new ColumnChange(
          Optional.empty(), null, Optional.of(drop.column()), Map.of(), Optional.empty());
    }

    @Override
    public ColumnChange renameColumn(Alteration.RenameColumn rename) {
      return new ColumnChange(
          Optional.empty(),
          null,
          Optional.empty(),
          Map.of(rename.from(), rename.to()),
          Optional.empty());
    }

    @Override
    public ColumnChange changeType(Alteration.ChangeType change) {
      return new ColumnChange(
          Optional.empty(), null, Optional.empty(), Map.of(), Optional.of(change));
    }

    @Override
    public ColumnChange addIndex(Alteration.AddIndex other) {
      return NONE;
    }

    @Override
    public ColumnChange dropIndex(Alteration.DropIndex other) {
      return NONE;
    }

    @Override
    public ColumnChange addReference(Alteration.AddReference other) {
      return NONE;
    }

    @Override
    public ColumnChange dropReference(Alteration.DropReference other) {
      return NONE;
    }

    @Override
    public ColumnChange describe(Alteration.Describe other) {
      return NONE;
    }

    @Override
    public ColumnChange annotate(Alteration.Annotate other) {
      return NONE;
    }

    @Override
    public ColumnChange renameTable(Alteration.RenameTable other) {
      return NONE;
    }

    @Override
    public ColumnChange setRequired(Alteration.SetRequired other) {
      return NONE;
    }

    @Override
    public ColumnChange setDefault(Alteration.SetDefault other) {
      return NONE;
    }

    @Override
    public ColumnChange addCheck(Alteration.AddCheck other) {
      return NONE;
    }

    @Override
    public ColumnChange dropCheck(Alteration.DropCheck other) {
      return NONE;
    }
  }
}
