package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.CaseFormat;
import com.google.common.collect.Sets;
import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.query.Query;
import dev.granary.record.RecordStore;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SchemaCommandsTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @Test
  void alterChangesAllOrNothing() {
    shell.write("t.csv", "id,name,size,old\n1,rye,9,x\n2,oats,10,\n");
    shell.ok("import", "t.csv");
    assertThat(shell.fails(1, "alter", "t", "--drop", "old", "--retype", "name=long"))
        .contains("keys", "1", "2");
    assertThat(shell.fails(2, "alter", "t", "--add", "x=int")).contains("long");
    assertThat(shell.fails(2, "alter", "t")).contains("--add");
    shell.ok(
        "alter",
        "t",
        "--rename-to",
        "u",
        "--drop",
        "old",
        "--rename",
        "name=label",
        "--retype",
        "size=decimal",
        "--add",
        "up=long",
        "--default",
        "up=1",
        "--require",
        "up",
        "--default",
        "label=a=b");
    shell.ok("link", "u", "up", "u");
    shell.ok("link", "u", "up", "u", "--on-delete", "cascade");
    assertThat(shell.fails(1, "link", "u", "up", "u", "--on-delete", "set-null"))
        .contains("required");
    assertThat(shell.ok("describe", "u").out()).contains("default a=b", "on delete cascade");
    assertThat(shell.csv("query", "u"))
        .containsExactly("id,label,size,up", "1,rye,9,1", "2,oats,10,1");
    shell.ok("delete", "u", "1");
    assertThat(shell.rows("u")).isEmpty();
  }

  @Test
  void anImportFromSqliteCarriesItsRules() {
    shell.database(
        "shop.db",
        """
        CREATE TABLE customer (id INTEGER PRIMARY KEY, email TEXT COLLATE NOCASE UNIQUE, made DATETIME DEFAULT CURRENT_TIMESTAMP,
          [vip] BOOLEAN NOT NULL DEFAULT 0, credit NUMERIC(9,2) DEFAULT 1.50 CHECK (Credit >= 0), CHECK (length(email) > 0));
        CREATE UNIQUE INDEX one_vip ON customer (credit) WHERE vip;
        CREATE TABLE sale (id INTEGER PRIMARY KEY, buyer INTEGER REFERENCES customer ON DELETE SET NULL);
        INSERT INTO customer (email) VALUES ('a')\
        """);
    assertThat(shell.ok("import", "shop.db").err())
        .contains("Left out the check \"length(email) > 0\"")
        .doesNotContain("default", "index", "reference");
    assertThat(shell.ok("describe").out())
        .contains(
            "default now",
            "default false",
            "default 1.50",
            "Unique: email, ignoring case",
            "Unique: credit, where vip = true",
            "Check credit_check: credit is null or credit >= 0",
            "on delete set-null");
  }

  @Test
  void theRecordsOfAnySchemaCompileAndReadIt() throws Exception {
    Config config = shell.useServer("metadata-rpc", Map.of());
    try (Storage storage = Granary.open(config)) {
      storage
          .extension(PlainSql.class)
          .run(
              """
              CREATE TYPE mood AS ENUM ('so so', 'glad');
              CREATE TABLE list (id serial PRIMARY KEY, class mood NOT NULL, "2 ""x\\u" real, "toString" text[], took interval, doc jsonb, raw bytea);
              CREATE VIEW "all moods" AS SELECT class FROM list;
              INSERT INTO list VALUES (1, 'so so', 1.5, '{a}', '1 hour', '{}', NULL)\
              """);
      ClassLoader records = compile(shell.ok("describe", "--java").out());
      assertThat(view(storage.store(), "list", records, "List2").get(1).orElseThrow())
          .hasToString(
              "List2[id=1, class2=SO_SO, column2XU=1.5, toString2=[a], took=PT1H, doc={},"
                  + " raw=null]");
      assertThat(view(storage.store(), "all moods", records, "AllMoods").count()).isOne();
    }
  }

  @Test
  void chinookIsUsedThroughGeneratedRecordsAndOneChangedLineIsOneWrite() throws Exception {
    String script = Files.readString(Shell.publicData("chinook/Chinook_PostgreSql.sql"));
    try (Storage storage = Granary.open(shell.useServer("temporal", Map.of()))) {
      PlainSql sql = storage.extension(PlainSql.class);
      sql.run(script.substring(script.indexOf("CREATE TABLE")));
      ClassLoader records = compile(shell.ok("describe", "--java").out());
      for (Table table : storage.metadata().tables()) {
        assertThat(
                view(
                        storage.store(),
                        table.name(),
                        records,
                        CaseFormat.LOWER_UNDERSCORE.to(CaseFormat.UPPER_CAMEL, table.name()))
                    .query(Query.all())
                    .rows())
            .hasSize((int) storage.store().count(table.name()));
      }
      RecordStore<Record> invoices = view(storage.store(), "invoice", records, "Invoice");
      Record withOne = invoices.load(5).orElseThrow();
      storage.store().update("invoice_line", 25, Row.of("quantity", 2));
      String versions =
          "SELECT 'invoice' AS t, invoice_id AS id, xmin::text FROM invoice UNION ALL SELECT"
              + " 'line', invoice_line_id, xmin::text FROM invoice_line";
      List<Row> before = query(sql, versions);
      assertThat(invoices.save(withOne)).isEqualTo(withOne);
      assertThat(Sets.difference(Set.copyOf(query(sql, versions)), Set.copyOf(before)))
          .extracting(row -> row.get("t") + " " + row.get("id"))
          .containsExactly("line 25");
    }
  }

  private ClassLoader compile(String source) throws IOException {
    Path file = shell.write("records/Records.java", source);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-encoding",
                    "UTF-8",
                    "-cp",
                    System.getProperty("java.class.path"),
                    file.toString()))
        .as(source)
        .isZero();
    return new URLClassLoader(
        new URL[] {file.getParent().toUri().toURL()}, getClass().getClassLoader());
  }

  @SuppressWarnings("unchecked") // The view is given only its own records.
  private static RecordStore<Record> view(
      Store store, String table, ClassLoader records, String name) throws ClassNotFoundException {
    return store.table(table, (Class<Record>) records.loadClass(name));
  }

  private static List<Row> query(PlainSql sql, String statement) {
    List<Row> found = new ArrayList<>();
    sql.run(statement, (columns, rows) -> rows.forEach(found::add));
    return found;
  }
}
