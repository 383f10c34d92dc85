package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.CorruptException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.EnumSet;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SqlMadeTableTest extends DeployedStore {
  @Test
  void typesKeysDefaultsAndIndexesAreReadFromSqlite() {
    sql(
        """
        CREATE TABLE part (
          id INTEGER PRIMARY KEY, code VARCHAR(8) NOT NULL UNIQUE, weight REAL DEFAULT 1.5,
          price NUMERIC(10, 2), label TEXT COLLATE NOCASE, anything);
        CREATE INDEX some ON part (weight) WHERE weight > 1;
        CREATE INDEX computed ON part (lower(label));
        """);
    Table part = store.describe("part");
    assertThat(part.columns())
        .extracting(Column::type, Column::isGenerated, column -> column.nativeType().orElse(""))
        .containsExactly(
            tuple(ColumnType.LONG, true, ""),
            tuple(ColumnType.TEXT, false, ""),
            tuple(ColumnType.DOUBLE, true, ""),
            tuple(ColumnType.TEXT, false, "NUMERIC(10, 2)"),
            tuple(ColumnType.TEXT, false, "TEXT COLLATE NOCASE"),
            tuple(ColumnType.TEXT, false, "ANY"));
    assertThat(part.indexes())
        .containsExactly(
            Index.uniqueOn("code"), Index.on("weight").where(Filter.gt("weight", 1.0)));

    Key key = store.insert("part", Row.of("code", "a", "price", "2.5", "label", "Bolt"));
    assertThat(store.get("part", key))
        .contains(
            Row.of(
                "id",
                1,
                "code",
                "a",
                "weight",
                1.5,
                "price",
                "2.5",
                "label",
                "Bolt",
                "anything",
                null));
    assertThat(store.count("part", Filter.eq("label", "bolt"))).isZero();
    assertViolates(Kind.UNIQUE, "part", () -> store.insert("part", Row.of("code", "a")));
    assertRefused(
        UnsupportedException.class,
        () -> storage.metadata().alter("part", Alteration.dropIndex("code")));
  }

  @Test
  void aValueOfAnotherTypeIsCorruptionAndNeverAZero() {
    sql(
        "CREATE TABLE loose (id INTEGER PRIMARY KEY, size INT); INSERT INTO loose VALUES (1,"
            + " 'large')");
    assertThatThrownBy(() -> store.get("loose", 1))
        .isInstanceOf(CorruptException.class)
        .hasMessageContainingAll("size", "loose");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name TEXT REFERENCES setting NOT NULL, other INT DEFAULT 3",
        "name TEXT NOT NULL CONSTRAINT c REFERENCES [SETTING] (name) ON UPDATE SET DEFAULT NOT"
            + " DEFERRABLE, other INT DEFAULT 3",
        "name TEXT NOT NULL, other INT DEFAULT 3, CONSTRAINT \"a,b\" FOREIGN KEY (NAME) REFERENCES"
            + " setting -- why\n",
        "name TEXT NOT NULL, other INT DEFAULT 3, FOREIGN KEY (name) REFERENCES setting CHECK"
            + " (other > 0)",
        "name TEXT NOT NULL, other INT DEFAULT 3, CHECK (other > 0) FOREIGN KEY (name) REFERENCES"
            + " setting"
      })
  void aForeignKeyIsDroppedAndAddedHoweverItWasWritten(String columns) {
    sql("CREATE TABLE pick (id INTEGER PRIMARY KEY, " + columns + ")");
    Table declared = store.describe("pick");
    assertThat(declared.references())
        .containsExactly(Reference.of(List.of("name"), "setting", List.of("name")));

    assertThat(storage.metadata().alter("pick", Alteration.dropReference("name")))
        .isEqualTo(declared.withReferences(List.of()));
    store.delete("pick", store.insert("pick", Row.of("name", "absent")));

    assertThat(
            storage
                .metadata()
                .alter("pick", Alteration.addReference(Reference.of(List.of("name"), "setting"))))
        .isEqualTo(declared);
    assertViolates(Kind.REFERENCE, "pick", () -> store.insert("pick", Row.of("name", "absent")));
    deployments.verify();
  }

  @Test
  void sqlCannotPutAValueOfAnotherTypeInATableOfTheApi() {
    for (ColumnType type : EnumSet.complementOf(EnumSet.of(ColumnType.TEXT))) {
      String name = "of_" + type;
      storage
          .metadata()
          .create(Table.of(name).column("id", ColumnType.LONG).column("cell", type).key("id"));
      ConstraintViolationException refused =
          assertRefused(
              ConstraintViolationException.class,
              () -> sql("INSERT INTO " + name + " VALUES (1, 'nonsense')"));
      assertThat(refused.kind()).isEqualTo(Kind.CHECK);
    }
  }

  @Test
  void aColumnNamedLikeTheRowIdIsRenamedOnlyWhereItIsMeant() {
    sql(
        """
        CREATE TABLE one (id INTEGER PRIMARY KEY, oid TEXT UNIQUE CHECK (oid <> 'oid'), kind oid);
        CREATE TABLE two (id INTEGER PRIMARY KEY, oid TEXT REFERENCES one (oid));
        CREATE INDEX some ON one (kind) WHERE oid IS NOT NULL;
        CREATE VIEW codes AS SELECT oid FROM one;
        INSERT INTO one VALUES (1, 'a', NULL);
        """);
    Runnable rename = () -> storage.metadata().alter("one", Alteration.renameColumn("oid", "code"));
    assertThat(assertRefused(UnsupportedException.class, rename)).hasMessageContaining("codes");
    sql("DROP VIEW codes");

    rename.run();

    assertThat(store.describe("two").references())
        .containsExactly(Reference.of(List.of("oid"), "one", List.of("code")));
    assertThat(store.get("one", 1)).contains(Row.of("id", 1, "code", "a", "kind", null));
    assertThatThrownBy(() -> store.insert("one", Row.of("code", "oid")))
        .isInstanceOf(ConstraintViolationException.class);
    deployments.verify();
  }

  @Test
  void mixedTablesStillReadAsOneAfterMaintenance() throws SQLException {
    store.insert("playlist", Row.of("name", "Mine"));
    try (Connection connection = storage.extension(DataSource.class).getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute("VACUUM; REINDEX main.playlist");
      ResultSet count = statement.executeQuery("SELECT count(*) FROM playlist");
      assertThat(count.next()).isTrue();
      assertThat(count.getInt(1)).isEqualTo(2);
      assertThatThrownBy(() -> statement.execute("INSERT INTO playlist VALUES (1, 'Again')"))
          .hasCauseInstanceOf(ConstraintViolationException.class);
    }
  }
}
