package dev.granary.temporal;

import java.time.Instant;
import java.util.Optional;

/**
 * A point in both kinds of time.
 *
 * @param valid what was true then; without it, the rows that were current at the other time
 * @param known as the store believed then; without it, as it believes now
 */
public record AsOf(Optional<Instant> valid, Optional<Instant> known) {
  public static final AsOf NOW = new AsOf(Optional.empty(), Optional.empty());

  public static AsOf valid(Instant time) {
    return new AsOf(Optional.of(time), Optional.empty());
  }

  public static AsOf known(Instant time) {
    return NOW.knownAt(time);
  }

  public AsOf knownAt(Instant time) {
    return new AsOf(valid, Optional.of(time));
  }
}
