package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Utf8;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Limits;
import dev.granary.internal.Values;
import dev.granary.schema.Column;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Finds out, before anything is written, whether some columns of a source can be a key. */
final class KeyCheck {
  private static final int RUN_LENGTH = 1 << 20;
  private static final int SUSPECTS = 10_000;

  private KeyCheck() {}

  /** A row that keeps the columns from being a key, and why. */
  record Obstacle(String place, String cause) {}

  /** Rows may leave a generated column empty. */
  static Optional<Obstacle> of(Survey survey, List<Column> key) {
    Set<Long> suspects;
    try (RowPass rows = new RowPass(survey, key);
        Fingerprints seen = new Fingerprints(RUN_LENGTH)) {
      while (rows.hasNext()) {
        Row row = rows.next();
        Optional<String> cause = unfit(row, key);
        if (cause.isPresent()) {
          return Optional.of(new Obstacle(rows.place(), cause.get()));
        }
        if (row.get(0) != null) {
          seen.add(fingerprint(row, key));
        }
      }
      suspects = seen.repeated(SUSPECTS);
    } catch (IOException failure) {
      throw DurableFiles.translate("write a temporary file", failure);
    }
    return suspects.isEmpty() ? Optional.empty() : firstRepeat(survey, key, suspects);
  }

  private static Optional<String> unfit(Row row, List<Column> key) {
    for (int index = 0; index < key.size(); index++) {
      Column column = key.get(index);
      Object value = row.get(index);
      String cause = null;
      if (value == null && !(column.isGenerated() && key.size() == 1)) {
        cause = "has no value";
      } else if (value instanceof Json) {
        cause = "holds JSON";
      } else if (value instanceof String text && Utf8.encodedLength(text) > Limits.KEY_BYTES) {
        cause = "has more than " + Limits.KEY_BYTES + " bytes";
      }
      if (cause != null) {
        return Optional.of("Column " + quote(column.name()) + " " + cause);
      }
    }
    return Optional.empty();
  }

  /** Different keys can share a fingerprint, so the suspects' values are compared. */
  private static Optional<Obstacle> firstRepeat(
      Survey survey, List<Column> key, Set<Long> suspects) {
    Map<Key, String> places = new HashMap<>();
    try (RowPass rows = new RowPass(survey, key)) {
      while (rows.hasNext()) {
        Row row = rows.next();
        if (row.get(0) == null || !suspects.contains(fingerprint(row, key))) {
          continue;
        }
        Key values = Key.of(row.asMap().values().toArray());
        String earlier = places.putIfAbsent(values, rows.place());
        if (earlier != null) {
          return Optional.of(
              new Obstacle(
                  rows.place(),
                  "Column %s repeats the value %s of %s"
                      .formatted(quote(row.columns()), quote(Blame.spelled(values)), earlier)));
        }
      }
    }
    return Optional.empty();
  }

  private static long fingerprint(Row row, List<Column> key) {
    if (key.size() == 1 && row.get(0) instanceof Long whole) {
      return whole;
    }
    Hasher hasher = Hashing.murmur3_128().newHasher();
    for (int index = 0; index < key.size(); index++) {
      Object value = requireNonNull(row.get(index));
      String text =
          value instanceof byte[] ? Values.show(value) : Values.identity(value).toString();
      hasher.putUnencodedChars(text).putChar('\0');
    }
    return hasher.hash().asLong();
  }
}
