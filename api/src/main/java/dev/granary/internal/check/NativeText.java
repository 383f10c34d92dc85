package dev.granary.internal.check;

import static java.util.stream.Collectors.joining;

import com.google.common.net.InetAddresses;
import dev.granary.error.BadInputException;
import dev.granary.internal.CaseFolding;
import dev.granary.internal.Values;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.NativeOrder;
import dev.granary.value.Json;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.ChronoField;
import java.time.temporal.Temporal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Java values as the text of PostgreSQL's native types, as far as possible as the server itself
 * spells them.
 */
public final class NativeText {
  private static final DateTimeFormatter TIME =
      new DateTimeFormatterBuilder()
          .appendPattern("HH:mm:ss")
          .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
          .toFormatter(Locale.ROOT);
  private static final Pattern PLAIN_ITEM = Pattern.compile("(?i)(?!null$)[^\\s{},\"\\\\]+");

  /**
   * One part of an interval in the style {@code postgres}, of which a duration can have no months.
   */
  private static final Pattern INTERVAL =
      Pattern.compile("(?:([-+]?\\d+) days? ?)?(?:([-+]?)(\\d+):(\\d\\d):(\\d\\d(?:\\.\\d+)?))?");

  private NativeText() {}

  /** The type in which the values of a column can be added up, if they can. */
  public static Optional<ColumnType> numberType(Column column) {
    return switch (column.nativeOrder().map(NativeOrder::type).orElse("")) {
      case "real", "double precision" -> Optional.of(ColumnType.DOUBLE);
      case "smallint", "integer", "bigint" -> Optional.of(ColumnType.LONG);
      case "numeric" -> Optional.of(ColumnType.DECIMAL);
      default ->
          Optional.of(column.type()).filter(type -> Number.class.isAssignableFrom(type.javaType()));
    };
  }

  /** A value that is none of the type is left for the server to refuse. */
  static String write(NativeOrder order, Object value) {
    String type = order.type();
    if (type.endsWith("[]")) {
      Object items = value instanceof Json json ? json.value() : value;
      if (items instanceof Collection<?> || (items != null && items.getClass().isArray())) {
        return item(new NativeOrder(type.substring(0, type.length() - 2), order.labels()), items);
      }
    }
    if (value instanceof String text) {
      // A row holds a constant as its name.
      return order.labels().isEmpty() || type.endsWith("[]")
          ? text
          : matching(order.labels(), text).orElse(text);
    }
    if (value instanceof Double number && type.equals("real") && number.floatValue() == number) {
      return write(order, number.floatValue());
    }
    if (value instanceof Enum<?> constant) {
      return matching(order.labels(), constant.name()).orElse(constant.name());
    }
    if (value instanceof Duration time) {
      return interval(time);
    }
    if (value instanceof BigDecimal seconds && type.equals("interval")) {
      return interval(Duration.parse("PT" + seconds.toPlainString() + "S"));
    }
    if (value instanceof Float || value instanceof Double) {
      return value.toString().replaceFirst("\\.0$", "");
    }
    return value instanceof Temporal time ? time(type, time) : plain(value);
  }

  private static String plain(Object value) {
    if (value instanceof byte[] bytes) {
      return "\\x" + HexFormat.of().formatHex(bytes);
    }
    if (value instanceof Map<?, ?> || value instanceof Collection<?>) {
      return Json.of(value).text();
    }
    if (value instanceof InetAddress address) {
      return InetAddresses.toAddrString(address);
    }
    if (value instanceof Boolean flag) {
      return flag ? "t" : "f";
    }
    if (value instanceof Number
        || value instanceof UUID
        || value instanceof Json
        || value instanceof Period
        || value instanceof Character) {
      return value instanceof BigDecimal number ? number.toPlainString() : value.toString();
    }
    throw new BadInputException(
        "Pass its text form, not a " + value.getClass().getSimpleName() + ".");
  }

  /** An instant stands, in a timestamp without a zone, for that time in UTC. */
  private static String time(String type, Temporal value) {
    if (Values.widen(value) instanceof Instant instant) {
      String local = time(type, LocalDateTime.ofInstant(instant, ZoneOffset.UTC));
      return type.equals("timestamp with time zone") ? local + "+00" : local;
    }
    if (value instanceof LocalDateTime time) {
      return time.toLocalDate() + " " + TIME.format(time);
    }
    return value instanceof LocalTime ? TIME.format(value) : value.toString();
  }

  private static String interval(Duration time) {
    Duration length = time.abs();
    String rest =
        TIME.format(
            LocalTime.of(0, length.toMinutesPart(), length.toSecondsPart(), length.toNanosPart()));
    return (time.isNegative() ? "-" : "")
        + (length.toHours() < 10 ? "0" : "")
        + length.toHours()
        + rest.substring(2);
  }

  private static String item(NativeOrder order, @Nullable Object value) {
    if (value == null) {
      return "NULL";
    }
    if (value instanceof Collection<?> items) {
      return items.stream().map(each -> item(order, each)).collect(joining(",", "{", "}"));
    }
    if (value.getClass().isArray()) {
      return item(
          order,
          IntStream.range(0, Array.getLength(value)).mapToObj(at -> Array.get(value, at)).toList());
    }
    String text = write(order, value);
    return PLAIN_ITEM.matcher(text).matches()
        ? text
        : '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }

  /** The name itself, or else the only one that differs from it just in case and punctuation. */
  public static Optional<String> matching(List<String> names, String name) {
    if (names.contains(name)) {
      return Optional.of(name);
    }
    List<String> alike =
        names.stream().filter(other -> letters(other).equals(letters(name))).toList();
    return alike.size() == 1 ? Optional.of(alike.get(0)) : Optional.empty();
  }

  private static String letters(String name) {
    return CaseFolding.fold(name.replaceAll("[^\\p{L}\\p{N}]", ""));
  }

  /** Reads a native text as a value of a type. Text that is no such value is bad input. */
  public static Object read(ColumnType type, String text) {
    Matcher interval = INTERVAL.matcher(text);
    if (type == ColumnType.DECIMAL && !text.isEmpty() && interval.matches()) {
      Duration time =
          Duration.ofDays(interval.group(1) == null ? 0 : Long.parseLong(interval.group(1)))
              .plus(
                  interval.group(3) == null
                      ? Duration.ZERO
                      : Duration.parse(
                          "%sPT%sH%sM%sS"
                              .formatted(
                                  interval.group(2),
                                  interval.group(3),
                                  interval.group(4),
                                  interval.group(5))));
      return BigDecimal.valueOf(time.getSeconds()).add(BigDecimal.valueOf(time.getNano(), 9));
    }
    return switch (type) {
      case BYTES ->
          type.parse(
              text.matches("\\\\x(\\p{XDigit}{2})*+")
                  ? type.format(HexFormat.of().parseHex(text.substring(2)))
                  : "?");
      case BOOLEAN -> type.parse(text.equals("t") ? "true" : text.equals("f") ? "false" : text);
      case TIMESTAMP -> type.parse(text.replaceFirst("(:\\d\\d(\\.\\d+)?[-+]\\d\\d)$", "$1:00"));
      default -> type.parse(text);
    };
  }

  /** The items of an array's text: strings, nulls, and lists of them. */
  public static List<@Nullable Object> readArray(String text) {
    Deque<List<@Nullable Object>> open = new ArrayDeque<>();
    int at = Math.max(0, text.startsWith("[") ? text.indexOf('{') : 0);
    while (at < text.length() && (text.charAt(at) == '{' || !open.isEmpty())) {
      char first = text.charAt(at++);
      if (first == '{') {
        open.push(new ArrayList<>());
      } else if (first == '}') {
        List<@Nullable Object> done = open.pop();
        if (open.isEmpty()) {
          return done;
        }
        open.getFirst().add(done);
      } else if (first != ',') {
        at = readItem(text, at - 1, open.getFirst());
      }
    }
    throw new BadInputException("Expected an array.");
  }

  /** Returns where the item ends. */
  private static int readItem(String text, int start, List<@Nullable Object> items) {
    boolean quoted = text.charAt(start) == '"';
    StringBuilder item = new StringBuilder();
    int at = quoted ? start + 1 : start;
    for (; at < text.length() && (quoted ? "\"" : ",}").indexOf(text.charAt(at)) < 0; at++) {
      at += text.charAt(at) == '\\' && at + 1 < text.length() ? 1 : 0;
      item.append(text.charAt(at));
    }
    items.add(!quoted && item.toString().equals("NULL") ? null : item.toString());
    return quoted ? at + 1 : at;
  }
}
