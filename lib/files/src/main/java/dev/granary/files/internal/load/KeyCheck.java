package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Utf8;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Limits;
import dev.granary.internal.Values;
import dev.granary.schema.Column;
import dev.granary.value.Json;
import dev.granary.value.Key;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds the rows whose values cannot be a key, in little memory. A first pass finds fingerprints
 * that occur twice, and only if there are any does it take a second to say where.
 */
final class KeyCheck {
  private static final int RUN_LENGTH = 1 << 20;

  private final Source source;
  private final List<Column> key;
  private final List<Field> fields;
  private long[] suspects = new long[0];

  /** For each suspect, where it was first met and a second hash of the values there. */
  private long[] firstPositions = suspects;

  private long[] firstHashes = suspects;

  KeyCheck(SourceProfile survey, List<Column> key) {
    this.source = survey.source();
    this.key = key;
    this.fields = key.stream().map(column -> survey.field(column.name())).toList();
  }

  /** The place and cause of the first row that keeps the columns from being a key. */
  static Optional<String> firstObstacle(SourceProfile survey, List<Column> key) {
    KeyCheck check = new KeyCheck(survey, key);
    if (check.firstPass(true)) {
      return Optional.empty();
    }
    try (Records records = survey.source().open()) {
      while (records.next()) {
        String cause = check.obstacle(records);
        if (cause != null) {
          return Optional.of(
              survey.source().message(new RecordError("", cause), records.position()));
        }
      }
    }
    return Optional.empty();
  }

  /** Says whether every row has a key of its own. If not, {@link #obstacle} can then say why. */
  boolean firstPass(boolean untilUnfit) {
    boolean fit = true;
    try (Records records = source.open();
        Fingerprints seen = new Fingerprints(RUN_LENGTH)) {
      while ((fit || !untilUnfit) && records.next()) {
        @Nullable Object[] values = values(records);
        if (values != null && unfit(values) != null) {
          fit = false;
        } else if (values != null && values[0] != null) {
          seen.add(hash(values, 0));
        }
      }
      suspects = seen.repeated(Integer.MAX_VALUE);
    } catch (IOException failure) {
      throw DurableFiles.translate("write a temporary file", failure);
    }
    firstPositions = new long[suspects.length];
    firstHashes = new long[suspects.length];
    return fit && suspects.length == 0;
  }

  /** For the rows of one later pass, in order. The cause has no full stop. */
  @Nullable String obstacle(Records records) {
    @Nullable Object[] values = values(records);
    String unfit = values == null ? null : unfit(values);
    if (values == null || unfit != null || values[0] == null) {
      return unfit;
    }
    int suspect = Arrays.binarySearch(suspects, hash(values, 0));
    if (suspect < 0) {
      return null;
    }
    if (firstPositions[suspect] == 0) {
      firstPositions[suspect] = records.position();
      firstHashes[suspect] = hash(values, 1);
      return null;
    }
    return firstHashes[suspect] != hash(values, 1)
        ? null
        : "Column %s repeats the value %s of %s"
            .formatted(
                quote(key.stream().map(Column::name).toList()),
                quote(ViolationLocator.spelled(Key.of(values))),
                source.place(firstPositions[suspect]));
  }

  /** The key of a record, if it has a whole one. */
  Optional<Key> key(Records records) {
    @Nullable Object[] values = values(records);
    return values == null || values[0] == null || unfit(values) != null
        ? Optional.empty()
        : Optional.of(Key.of(values));
  }

  /** Null for a record that is bad for another reason, which is reported elsewhere. */
  private @Nullable Object @Nullable [] values(Records records) {
    if (records.flaw() != null) {
      return null;
    }
    @Nullable Object[] values = new Object[key.size()];
    try {
      for (int index = 0; index < values.length; index++) {
        values[index] = fields.get(index).value(records, key.get(index).type());
      }
      return values;
    } catch (GranaryException misfit) {
      return null;
    }
  }

  /** Rows may leave a generated column empty. */
  private @Nullable String unfit(@Nullable Object[] values) {
    for (int index = 0; index < values.length; index++) {
      Column column = key.get(index);
      Object value = values[index];
      String cause = null;
      if (value == null && !(column.isGenerated() && key.size() == 1)) {
        cause = "has no value";
      } else if (value instanceof Json) {
        cause = "holds JSON";
      } else if (value instanceof String text && Utf8.encodedLength(text) > Limits.KEY_BYTES) {
        cause = "has more than " + Limits.KEY_BYTES + " bytes";
      }
      if (cause != null) {
        return "Column " + quote(column.name()) + " " + cause;
      }
    }
    return null;
  }

  private static long hash(@Nullable Object[] values, int seed) {
    if (values.length == 1 && values[0] instanceof Long whole) {
      return whole;
    }
    Hasher hasher = Hashing.murmur3_128(seed).newHasher();
    for (Object value : values) {
      String text =
          value instanceof byte[]
              ? Values.show(value)
              : Values.identity(requireNonNull(value)).toString();
      hasher.putUnencodedChars(text).putChar('\0');
    }
    return hasher.hash().asLong();
  }
}
