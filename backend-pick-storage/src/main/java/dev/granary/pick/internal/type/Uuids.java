package dev.granary.pick.internal.type;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.stream.IntStream;

/**
 * Derives an item's uuid from its key, so that a write or a link needs no look-up, and a key that
 * is used again continues its history. This is a stored format.
 *
 * @param salt random for each type
 */
record Uuids(String salt) {
  /**
   * These bits of a last, whole-number part are kept, so that runs of keys lie together in an
   * index.
   */
  private static final long RUN = 0xfff;

  UUID of(Key key) {
    Hasher hasher = Hashing.sha256().newHasher().putBytes(salt.getBytes(UTF_8));
    long kept = 0;
    for (int index = 0; index < key.size(); index++) {
      if (key.get(index) instanceof Long whole) {
        kept = index == key.size() - 1 ? whole & RUN : 0;
        hasher.putLong(whole - kept);
      } else {
        byte[] bytes = bytes(key.get(index));
        hasher.putInt(bytes.length).putBytes(bytes);
      }
    }
    ByteBuffer hash = ByteBuffer.wrap(hasher.hash().asBytes());
    long version8 = (hash.getLong() & ~0xf000L) | 0x8000L;
    long variant = ((hash.getLong() >>> 2) & ~RUN) | Long.MIN_VALUE;
    return new UUID(version8, variant | kept);
  }

  /** The same derivation as an expression, for a key of one long that the server generates. */
  String ofLong(String key) {
    String run = "int8send(%s & ~%s::bigint)".formatted(key, RUN);
    String littleEndian =
        IntStream.range(0, Long.BYTES)
            .mapToObj(index -> "substr(%s, %s, 1)".formatted(run, Long.BYTES - index))
            .collect(joining(" || "));
    String hash =
        "encode(sha256(convert_to(%s, 'UTF8') || %s), 'hex')"
            .formatted(Sql.literal(salt), littleEndian);
    String variant =
        "((('x' || substr(hash, 17, 16))::bit(64) >> 2)::bigint & ~%s::bigint) | (1::bigint << 63)"
            .formatted(RUN);
    return "(SELECT (overlay(left(hash, 16) PLACING '8' FROM 13) || to_hex(%s | (%s & %s)))::uuid FROM %s AS hash)"
        .formatted(variant, key, RUN, hash);
  }

  private static byte[] bytes(Object value) {
    if (value instanceof byte[] raw) {
      return raw;
    }
    if (value instanceof BigDecimal number) {
      return number.stripTrailingZeros().toPlainString().getBytes(UTF_8);
    }
    // The decimal form of a double differs between JDKs.
    return (value instanceof Double number ? Double.toHexString(number + 0.0) : value.toString())
        .getBytes(UTF_8);
  }
}
