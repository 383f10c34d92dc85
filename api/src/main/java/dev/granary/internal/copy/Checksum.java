package dev.granary.internal.copy;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.granary.Copy;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.stream.Stream;

/**
 * Counts rows and adds up their hashes, so their order does not matter. Any other spelling of a
 * value does.
 */
final class Checksum {
  private long rows;
  private long high;
  private long low;

  /** Reads and closes the stream. */
  static Copy.CopiedTable of(String table, Stream<Row> rows) {
    Checksum checksum = new Checksum();
    try (rows) {
      rows.forEach(checksum::add);
    }
    return checksum.result(table);
  }

  /** Returns the row. */
  Row add(Row row) {
    Hasher hasher = Hashing.murmur3_128().newHasher();
    for (int index = 0; index < row.columns().size(); index++) {
      Object value = row.get(index);
      hasher.putBoolean(value == null);
      if (value instanceof Long number) {
        hasher.putLong(number);
      } else if (value instanceof Double number) {
        hasher.putDouble(number);
      } else if (value instanceof byte[] bytes) {
        hasher.putInt(bytes.length).putBytes(bytes);
      } else if (value != null) {
        byte[] text =
            (value instanceof Json json
                    ? json.text()
                    : value instanceof BigDecimal number
                        ? number.toPlainString()
                        : value.toString())
                .getBytes(StandardCharsets.UTF_8);
        hasher.putInt(text.length).putBytes(text);
      }
    }
    ByteBuffer hash = ByteBuffer.wrap(hasher.hash().asBytes());
    rows++;
    high += hash.getLong();
    low += hash.getLong();
    return row;
  }

  Copy.CopiedTable result(String table) {
    return new Copy.CopiedTable(table, rows, "%016x%016x".formatted(high, low));
  }
}
