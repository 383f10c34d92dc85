package dev.granary.bench;

import static dev.granary.schema.ColumnType.DOUBLE;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;

import com.google.common.base.Joiner;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The row of most benchmarks: a key, two texts and two numbers, about 60 bytes. */
record Item(long id, String name, String category, long stock, double weight) {
  static final Table TABLE =
      Table.of("item")
          .column("id", LONG)
          .column("name", TEXT)
          .column("category", TEXT)
          .column("stock", LONG)
          .column("weight", DOUBLE)
          .key("id");

  static Item number(long id) {
    return new Item(id, "Item number " + id * 7919, "category-" + id % 100, id % 1000, id / 8.0);
  }

  static Stream<Row> rows(long count) {
    return LongStream.rangeClosed(1, count).mapToObj(id -> number(id).row());
  }

  /** From a result with the table's columns in order. */
  static Item read(ResultSet result) throws SQLException {
    return new Item(
        result.getLong(1),
        result.getString(2),
        result.getString(3),
        result.getLong(4),
        result.getDouble(5));
  }

  static Item of(Row row) {
    return new Item(
        row.require("id", Long.class),
        row.require("name", String.class),
        row.require("category", String.class),
        row.require("stock", Long.class),
        row.require("weight", Double.class));
  }

  Row row() {
    return TABLE.shape().row(id, name, category, stock, weight);
  }

  void bind(PreparedStatement insert) throws SQLException {
    insert.setLong(1, id);
    insert.setString(2, name);
    insert.setString(3, category);
    insert.setLong(4, stock);
    insert.setDouble(5, weight);
  }

  /** A sum over all rows of a query, which depends on every value. */
  static long checksum(Connection connection, String query) throws SQLException {
    long sum = 0;
    try (PreparedStatement statement = connection.prepareStatement(query);
        ResultSet result = statement.executeQuery()) {
      while (result.next()) {
        sum += read(result).hashCode();
      }
    }
    return sum;
  }

  /** Writes every {@code step}th item, with more in stock, as item.csv. Returns the file. */
  static String writeCsv(Path folder, int rows, int step, int moreStock) throws IOException {
    Path file = folder.resolve("item.csv");
    try (BufferedWriter out = Files.newBufferedWriter(file)) {
      out.write("id,name,category,stock,weight\n");
      for (long id = step; id <= rows; id += step) {
        Item item = number(id);
        out.write(
            Joiner.on(',').join(id, item.name, item.category, item.stock + moreStock, item.weight)
                + "\n");
      }
    }
    return file.toString();
  }
}
