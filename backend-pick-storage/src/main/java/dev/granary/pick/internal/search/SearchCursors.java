package dev.granary.pick.internal.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import co.elastic.clients.elasticsearch._types.FieldValue;
import com.google.common.hash.Hashing;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.query.Cursor;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** The sort values of a page's last hit, as a token. */
final class SearchCursors {
  private final String fingerprint;
  private final int size;

  /** {@code search} stands for all that decides the order, which has {@code size} values. */
  SearchCursors(String search, int size) {
    this.fingerprint = Hashing.crc32().hashString(search, UTF_8).toString();
    this.size = size;
  }

  Cursor write(List<FieldValue> values) {
    List<String> parts = new ArrayList<>(List.of(fingerprint));
    values.forEach(
        value ->
            parts.add(
                value.isNull()
                    ? "n"
                    : value.isLong()
                        ? "l" + value.longValue()
                        : value.isDouble()
                            ? "d" + value.doubleValue()
                            : "s" + value.stringValue()));
    return new Cursor(
        Base64.getUrlEncoder()
            .withoutPadding()
            .encodeToString(Json.of(parts).text().getBytes(UTF_8)));
  }

  List<FieldValue> read(Cursor cursor) {
    try {
      if (!(Json.parse(new String(Base64.getUrlDecoder().decode(cursor.token()), UTF_8)).value()
              instanceof List<?> parts)
          || parts.size() != size + 1
          || !fingerprint.equals(parts.get(0))) {
        throw new IllegalArgumentException();
      }
      return parts.stream().skip(1).map(part -> value(String.valueOf(part))).toList();
    } catch (IllegalArgumentException | IndexOutOfBoundsException | GranaryException wrong) {
      throw new BadInputException("The cursor is not from this search. Start at the first page.");
    }
  }

  private static FieldValue value(String part) {
    return switch (part.charAt(0)) {
      case 'n' -> FieldValue.NULL;
      case 'l' -> FieldValue.of(Long.parseLong(part.substring(1)));
      case 'd' -> FieldValue.of(Double.parseDouble(part.substring(1)));
      case 's' -> FieldValue.of(part.substring(1));
      default -> throw new IllegalArgumentException();
    };
  }
}
