package dev.granary.temporal;

import dev.granary.error.BadInputException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;

/**
 * A half-open period: it holds its start, but not its end. Without an end it goes on for good.
 * Times are cut to the microsecond.
 */
public record Period(Instant from, Optional<Instant> to) {
  public Period {
    from = from.truncatedTo(ChronoUnit.MICROS);
    to = to.map(end -> end.truncatedTo(ChronoUnit.MICROS));
    if (to.isPresent() && !to.get().isAfter(from)) {
      throw new BadInputException("A period must end after it starts.");
    }
  }

  public static Period of(Instant from, Instant to) {
    return new Period(from, Optional.of(to));
  }

  public static Period since(Instant from) {
    return new Period(from, Optional.empty());
  }

  public boolean contains(Instant time) {
    return !time.isBefore(from) && to.map(time::isBefore).orElse(true);
  }
}
