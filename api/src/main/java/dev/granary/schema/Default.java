package dev.granary.schema;

import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.internal.Values;
import dev.granary.internal.check.Cells;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a new row gets in a column that it leaves out: a constant, the time, or a new uuid. A write
 * to a row that exists leaves such a column as it is, and a null that is given stays null.
 */
public final class Default {
  /** Where the value comes from. */
  public enum Kind {
    CONSTANT,
    NOW,
    NEW_UUID
  }

  /** The time of the write, at least to the millisecond. In a date column, that day in UTC. */
  public static final Default NOW = new Default(Kind.NOW, null);

  /** A random uuid for each row. */
  public static final Default NEW_UUID = new Default(Kind.NEW_UUID, null);

  private final Kind kind;
  private final @Nullable Object constant;

  private Default(Kind kind, @Nullable Object constant) {
    this.kind = kind;
    this.constant = constant;
  }

  /** A constant, unless the value is a default already. */
  public static Default of(Object value) {
    if (value == null) {
      throw new BadInputException("A default cannot be null. Drop the default instead.");
    }
    return value instanceof Default given
        ? given
        : new Default(Kind.CONSTANT, value instanceof byte[] bytes ? bytes.clone() : value);
  }

  public Kind kind() {
    return kind;
  }

  public Optional<Object> constant() {
    return Optional.ofNullable(constant);
  }

  /** The value for one new row. */
  public Object next(ColumnType type) {
    return switch (kind) {
      case CONSTANT -> requireNonNull(constant);
      case NOW ->
          type == ColumnType.DATE
              ? LocalDate.now(ZoneOffset.UTC)
              : Instant.now().truncatedTo(ChronoUnit.MICROS);
      case NEW_UUID -> UUID.randomUUID();
    };
  }

  /** This default with a constant of the type's own class. */
  Default checked(ColumnType type) {
    if (constant != null) {
      return of(Cells.as(type, constant));
    }
    if (kind == Kind.NOW
        ? type != ColumnType.TIMESTAMP && type != ColumnType.DATE
        : type != ColumnType.UUID) {
      throw new BadInputException(
          "It holds %s values, so its default cannot be %s.".formatted(type, this));
    }
    return this;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Default that
        && kind == that.kind
        && Objects.deepEquals(constant, that.constant);
  }

  @Override
  public int hashCode() {
    return Arrays.deepHashCode(new Object[] {kind, constant});
  }

  @Override
  public String toString() {
    return switch (kind) {
      case CONSTANT -> Values.show(constant);
      case NOW -> "now";
      case NEW_UUID -> "a new uuid";
    };
  }
}
