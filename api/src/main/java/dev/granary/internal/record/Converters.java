package dev.granary.internal.record;

import dev.granary.error.BadInputException;
import dev.granary.internal.Values;
import dev.granary.record.Converter;
import dev.granary.record.Wrapper;
import dev.granary.schema.Column;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Currency;
import java.util.List;
import java.util.Set;

/** The converters that need not be registered. Each keeps the order of its class. */
final class Converters {
  private static final int NANO_DIGITS = 9;

  static final List<Converter<?>> BUILT_IN =
      List.of(
          Converter.of(
              LocalDateTime.class,
              Instant.class,
              time -> time.toInstant(ZoneOffset.UTC),
              time -> LocalDateTime.ofInstant(time, ZoneOffset.UTC)),
          Converter.of(
              OffsetDateTime.class,
              Instant.class,
              OffsetDateTime::toInstant,
              time -> time.atOffset(ZoneOffset.UTC)),
          Converter.of(LocalTime.class, String.class, LocalTime::toString, LocalTime::parse),
          Converter.of(Duration.class, BigDecimal.class, Converters::seconds, Converters::duration),
          Converter.of(
              Currency.class, String.class, Currency::getCurrencyCode, Currency::getInstance),
          Converter.of(URI.class, String.class, URI::toString, URI::create));

  private Converters() {}

  /** The converter of a {@link Wrapper}, over that of its component. */
  static <T> Converter<T> wrapping(Class<T> type, RecordMapping mapping) {
    if (!type.isRecord()
        || type.getRecordComponents().length != 1
        || type.getRecordComponents()[0].getType() == type) {
      throw new BadInputException(
          type.getSimpleName() + " is a @Wrapper, so it must be a record of one component.");
    }
    RecordType<?> record = new RecordType<>(type.asSubclass(Record.class), Set.of(), mapping);
    Column column = record.define(type.getSimpleName()).columns().get(0);
    return wrapping(type, record, Row.Shape.of(column.name()), column.type().javaType());
  }

  private static <T, C> Converter<T> wrapping(
      Class<T> type, RecordType<?> record, Row.Shape shape, Class<C> cell) {
    return Converter.of(
        type,
        cell,
        value -> record.toRow(value).require(shape.columns().get(0), cell),
        stored -> type.cast(record.fromRow(shape.row(stored))));
  }

  private static BigDecimal seconds(Duration time) {
    return Values.plain(
        BigDecimal.valueOf(time.getSeconds())
            .add(BigDecimal.valueOf(time.getNano(), NANO_DIGITS))
            .stripTrailingZeros());
  }

  private static Duration duration(BigDecimal seconds) {
    BigDecimal[] parts = seconds.divideAndRemainder(BigDecimal.ONE);
    return Duration.ofSeconds(
        parts[0].longValueExact(), parts[1].movePointRight(NANO_DIGITS).longValueExact());
  }
}
