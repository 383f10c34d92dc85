package dev.granary.value;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.granary.Route;
import dev.granary.internal.record.RecordType;
import dev.granary.query.Cursor;
import dev.granary.query.Page;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** An application's own mapper, with no module registered. */
class JacksonTest {
  private final ObjectMapper mapper = new ObjectMapper();

  record Sample(int[] numbers, String[] words) {}

  @Test
  void rowsKeysJsonAndPagesAreWrittenAsPlainJson() throws IOException {
    Row row =
        Row.of(
            "id",
            1,
            "at",
            Instant.EPOCH,
            "day",
            LocalDate.of(2024, 2, 29),
            "price",
            new BigDecimal("1.50"),
            "raw",
            new byte[] {1},
            "none",
            null,
            "doc",
            Json.parse("{\"a\":[1]}"),
            "parent",
            Row.of("id", 2));
    Page<Row> page =
        new Page<>(List.of(row), Optional.of(new Cursor("abc")), Route.to("here", "Why not."));

    assertThat(mapper.writeValueAsString(page))
        .isEqualTo(
            """
            {"rows":[{"id":1,"at":"1970-01-01T00:00:00Z","day":"2024-02-29","price":1.50,"raw":"AQ==","none":null,"doc":{"a":[1]},"parent":{"id":2}}],\
            "next":"abc","route":{"target":"here","reason":"Why not.","current":true}}\
            """);
    assertThat(mapper.writeValueAsString(Key.of("a", Instant.EPOCH)))
        .isEqualTo("[\"a\",\"1970-01-01T00:00:00Z\"]");
  }

  @Test
  void rowsKeysAndJsonAreRead() throws IOException {
    assertThat(mapper.readValue("{\"id\":1,\"name\":null}", Row.class))
        .isEqualTo(Row.of("id", 1, "name", null));
    assertThat(mapper.readValue("[1,\"a\"]", Key.class)).isEqualTo(Key.of(1, "a"));
    assertThat(mapper.readValue("{\"a\":[true]}", Json.class))
        .isEqualTo(Json.parse("{\"a\":[true]}"));
  }

  @Test
  void arraysOfARecordAreKeptAsJson() {
    RecordType<Sample> type = RecordType.of(Sample.class);
    Row row = type.toRow(new Sample(new int[] {1, 2}, new String[] {"a"}));

    assertThat(row)
        .isEqualTo(Row.of("numbers", Json.parse("[1,2]"), "words", Json.parse("[\"a\"]")));
    assertThat(type.fromRow(row).numbers()).containsExactly(1, 2);
  }
}
