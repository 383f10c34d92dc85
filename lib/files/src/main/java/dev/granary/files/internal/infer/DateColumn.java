package dev.granary.files.internal.infer;

import dev.granary.schema.ColumnType;
import org.jspecify.annotations.Nullable;

/** Watches the dates of a column, for the order of day and month and the type that holds them. */
final class DateColumn {
  private final @Nullable DateFormat format;
  private final @Nullable DateOrder given;
  private @Nullable Sample dayFirst;
  private @Nullable Sample monthFirst;
  private @Nullable Sample open;
  private @Nullable Sample shortYear;
  private @Nullable Sample zoned;
  private @Nullable Sample local;
  private @Nullable Sample contrary;
  private @Nullable Sample numeric;
  private @Nullable Sample noUnixTime;
  private boolean timed;

  DateColumn(@Nullable DateFormat format) {
    this.format = format;
    this.given = format == null ? null : format.order();
  }

  /** Says whether the text is a date. A number is one only if the user's format says so. */
  boolean see(String text, boolean freeText, boolean number, long position) {
    ParsedDate moment;
    if (format instanceof UnixTime unix) {
      moment = unix.recognise(text);
      boolean missed = moment == null && number && !unix.everyColumn();
      noUnixTime = missed ? Sample.first(noUnixTime, position, text) : noUnixTime;
    } else {
      moment = format != null && freeText ? format.read(text) : null;
    }
    moment = moment == null && !number ? ParsedDate.read(text) : moment;
    if (moment == null || moment.day(given) == null) {
      contrary = moment == null ? contrary : Sample.first(contrary, position, text);
      return false;
    }
    numeric = number ? Sample.first(numeric, position, text) : numeric;
    if (moment.shortYear()) {
      shortYear = Sample.first(shortYear, position, text);
    } else if (moment.isAmbiguous()) {
      open = Sample.first(open, position, text);
    } else if (moment.monthFirst() == null) {
      dayFirst = Sample.first(dayFirst, position, text);
    } else if (moment.dayFirst() == null) {
      monthFirst = Sample.first(monthFirst, position, text);
    }
    timed |= moment.time() != null;
    if (moment.offset() == null) {
      local = Sample.first(local, position, text);
    } else {
      zoned = Sample.first(zoned, position, text);
    }
    return true;
  }

  /** The user's, or the one that some cell proves and none contradicts. */
  @Nullable DateOrder order() {
    if (given != null || (dayFirst == null) == (monthFirst == null)) {
      return given;
    }
    return monthFirst == null ? DateOrder.DAY_FIRST : DateOrder.MONTH_FIRST;
  }

  /** What keeps the cells from being taken for dates, if anything does. */
  InferredType.@Nullable Remark doubt() {
    if (shortYear != null) {
      return shortYear.that(Notation.WHICH_YEAR);
    }
    if (dayFirst != null && monthFirst != null) {
      return monthFirst.that(
          "has the month first, but %s the day. Choose with --date-format and --type."
              .formatted(dayFirst.shown()));
    }
    if (open != null && order() == null) {
      return open.that(Notation.WHICH_ORDER);
    }
    return zoned == null || local == null
        ? null
        : local.that(
            "has no offset, but %s has. To take it as UTC, name the type with --type."
                .formatted(zoned.shown()));
  }

  /** A date that has its day and month the other way round than the user said. */
  InferredType.@Nullable Remark contradiction() {
    return contrary == null
        ? null
        : contrary.that("does not have its day and month in the order of --date-format.");
  }

  /** A number that is no time, in a column that the user said holds Unix times. */
  InferredType.@Nullable Remark unixMisfit() {
    return noUnixTime == null
        ? null
        : noUnixTime.that(
            "does not fit --date-format: it is beyond the years 1 to 9999, or finer than a"
                + " microsecond.");
  }

  boolean hasNumbers() {
    return numeric != null;
  }

  InferredType.@Nullable Remark explanation() {
    if (numeric != null) {
      return numeric.that(
          "was read as a date, as it fits --date-format. For a number, use --type.");
    }
    Sample proof = dayFirst == null ? monthFirst : dayFirst;
    return proof == null || open == null || given != null
        ? null
        : proof.that(
            "shows that the column has the " + (dayFirst == null ? "month" : "day") + " first.");
  }

  ColumnType type() {
    return timed ? ColumnType.TIMESTAMP : ColumnType.DATE;
  }
}
