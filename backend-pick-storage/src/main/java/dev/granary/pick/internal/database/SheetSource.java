package dev.granary.pick.internal.database;

import static java.util.Objects.requireNonNull;

import dev.granary.pick.internal.type.ItemType;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Optional;

/** The sheets of one type, as a table. */
final class SheetSource extends TableSource {
  private static final RowReader SHEET = RowReader.ofTexts(1);

  private final ItemType type;

  /** {@code from} has the columns uuid and properties. */
  SheetSource(ItemType type, String from) {
    super(new SheetDialect(type), type.table(), from);
    this.type = type;
  }

  @Override
  public Optional<Row> get(SqlConnection connection, Key key) {
    return connection.run(get(key).whole()).stream().findFirst();
  }

  @Override
  public Read select(Selection selection) {
    return new Read(
        statements().select("t.properties", selection, ItemTable.byUuid(type, selection.filter())),
        SHEET.decodedBy(
            sheet ->
                ItemSession.project(
                    type.sheets().read((String) requireNonNull(sheet.get(0))),
                    selection.columns())));
  }
}
