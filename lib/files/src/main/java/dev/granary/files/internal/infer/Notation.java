package dev.granary.files.internal.infer;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.schema.ColumnType;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How one column writes its numbers and dates. What it leaves open is never guessed. */
public final class Notation {
  static final String WHICH_MARK =
      "has either decimals or thousands. Say which with --decimal-mark point or comma.";
  static final String WHICH_ORDER =
      "has either the day or the month first. Say which with --date-format, as in dd/MM/yyyy.";
  static final String WHICH_YEAR =
      "has a year of two digits. Say how to read it with --date-format, as in dd/MM/yy.";

  private static final Pattern CODE = Pattern.compile("-?0\\d++|\\+\\d{7,}+");
  private static final Pattern ONE_OR_A_THOUSAND = Pattern.compile("-?[1-9]\\d{0,2}\\.000");
  private static final int DIGITS_OF_A_DOUBLE = 17;

  private final @Nullable DecimalMark mark;
  private final boolean markAssumed;
  private final @Nullable DateOrder order;
  private final @Nullable DateFormat format;
  private final boolean forced;

  /** The cause of a refusal that an option would settle. */
  private static final class Ambiguity extends Exception {
    private static final long serialVersionUID = 1;
  }

  /** A {@code forced} type was named by the user, and may drop a leading zero or excess digits. */
  Notation(
      @Nullable DecimalMark mark,
      boolean markAssumed,
      @Nullable DateOrder order,
      @Nullable DateFormat format,
      boolean forced) {
    this.mark = mark;
    this.markAssumed = markAssumed;
    this.order = order;
    this.format = format;
    this.forced = forced;
  }

  /** Whether {@link #value} refused a cell only because it has more than one meaning. */
  public static boolean isAmbiguity(GranaryException refusal) {
    return refusal.getCause() instanceof Ambiguity;
  }

  /** As {@link Conversion#toValue}, for all the ways in which people write values. */
  public @Nullable Object value(@Nullable Cell cell, ColumnType type) {
    if (cell == null
        || cell.kind() == Cell.Kind.SQL_BLOB
        || type == ColumnType.TEXT
        || type == ColumnType.BYTES
        || type == ColumnType.JSON) {
      return Conversion.toValue(cell, type);
    }
    String text = Cell.trim(cell.text());
    if (text.isEmpty()) {
      return null;
    }
    if (type == ColumnType.LONG
        && mark == DecimalMark.POINT
        && markAssumed
        && cell.isFreeText()
        && ONE_OR_A_THOUSAND.matcher(text).matches()) {
      throw ambiguous(WHICH_MARK);
    }
    Object value =
        switch (type) {
          case LONG, DOUBLE, DECIMAL -> number(cell.isFreeText() ? plain(text) : text, type);
          case DATE, TIMESTAMP -> moment(text, cell.isFreeText(), type);
          case BOOLEAN -> BooleanWords.read(text);
          default -> null;
        };
    return value == null ? Conversion.toValue(Cell.plain(text), type) : value;
  }

  private String plain(String text) {
    Spelling spelling = Spelling.of(text);
    if (spelling.isWhole() || (mark == DecimalMark.POINT && spelling.isNumber())) {
      return text;
    }
    if (!forced && CODE.matcher(text).matches()) {
      throw new BadInputException(
          "A number would lose how it starts. To drop that, name the type with --type.");
    }
    Numeral point = mark == DecimalMark.COMMA ? null : Numeral.read(text, DecimalMark.POINT);
    Numeral comma = mark == DecimalMark.POINT ? null : Numeral.read(text, DecimalMark.COMMA);
    if (point != null && comma != null && !point.plain().equals(comma.plain())) {
      throw ambiguous(WHICH_MARK);
    }
    Numeral numeral = point == null ? comma : point;
    if (numeral == null && mark == DecimalMark.COMMA && text.contains(".")) {
      throw new BadInputException("Expected a number with a decimal comma, such as 12,50.");
    }
    return numeral == null ? text : numeral.plain();
  }

  private Object number(String plain, ColumnType type) {
    Spelling spelling = type == ColumnType.DECIMAL ? Spelling.TEXT : Spelling.of(plain);
    if (type == ColumnType.LONG && spelling.isNumber() && !spelling.isWhole()) {
      // Programs that keep all numbers as doubles write 7 as 7.0.
      return type.parse(new BigDecimal(plain).stripTrailingZeros().toPlainString());
    }
    Object value = type.parse(plain);
    if (type == ColumnType.DOUBLE
        && !forced
        && !Spelling.survivesAsDouble(plain)
        && (spelling.isWhole()
            || new BigDecimal(plain).stripTrailingZeros().precision() > DIGITS_OF_A_DOUBLE)) {
      throw new BadInputException("A double would round it. To allow that, name it with --type.");
    }
    return value;
  }

  private @Nullable Object moment(String text, boolean freeText, ColumnType type) {
    ParsedDate formatted =
        format != null && (freeText || format instanceof UnixTime) ? format.read(text) : null;
    ParsedDate moment = formatted == null ? ParsedDate.read(text) : formatted;
    if (moment == null && UnixTime.isCount(text)) {
      throw new BadInputException(
          format instanceof UnixTime
              ? "As a Unix time it is beyond the years 1 to 9999, or finer than a microsecond."
              : "Expected %s, not a number. For a Unix time, use --date-format unix-seconds or unix-millis."
                  .formatted(type));
    }
    if (moment == null) {
      return null;
    }
    if (moment.shortYear() || (order == null && moment.isAmbiguous())) {
      throw ambiguous(moment.shortYear() ? WHICH_YEAR : WHICH_ORDER);
    }
    LocalDate day = moment.day(order);
    if (day == null) {
      throw new BadInputException("Its day and month are not in the order of --date-format.");
    }
    LocalTime time = Objects.requireNonNullElse(moment.time(), LocalTime.MIDNIGHT);
    ZoneOffset offset = Objects.requireNonNullElse(moment.offset(), ZoneOffset.UTC);
    if (type == ColumnType.TIMESTAMP) {
      return day.atTime(time).toInstant(offset);
    }
    return time.equals(LocalTime.MIDNIGHT) && offset.equals(ZoneOffset.UTC) ? day : null;
  }

  private static BadInputException ambiguous(String doubt) {
    return new BadInputException("It " + doubt, new Ambiguity());
  }
}
