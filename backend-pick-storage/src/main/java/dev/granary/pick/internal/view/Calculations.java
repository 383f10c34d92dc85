package dev.granary.pick.internal.view;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.check.Cells;
import dev.granary.pick.Calculation;
import dev.granary.pick.internal.type.CalculatedProperty;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.schema.Column;
import dev.granary.value.Row;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The functions that this process has for calculated properties. Thread-safe. */
public final class Calculations {
  private record Slot(String table, CalculatedProperty calculated) {}

  private final Map<Slot, Calculation> known = new ConcurrentHashMap<>();

  public void register(String table, Calculation calculation) {
    known.put(new Slot(table, CalculatedProperty.of(calculation)), calculation);
  }

  /** The error for a type whose views this process cannot build. */
  public Optional<UnsupportedException> lack(ItemType type) {
    return type.calculated().stream()
        .filter(calculated -> !known.containsKey(new Slot(type.name(), calculated)))
        .findFirst()
        .map(
            calculated ->
                new UnsupportedException(
                    "This process has no function for version %s of the calculated property %s of table %s. Register it with Items.calculate, or leave this work to a process that does."
                        .formatted(
                            calculated.version(), quote(calculated.name()), quote(type.name()))));
  }

  /** A failure of the function is bad input, with that failure as its cause. */
  @Nullable Object calculate(ItemType type, CalculatedProperty calculated, Row view) {
    Calculation calculation = requireNonNull(known.get(new Slot(type.name(), calculated)));
    Object value;
    try {
      value = calculation.function().apply(view);
    } catch (RuntimeException | StackOverflowError | AssertionError | LinkageError failure) {
      throw new BadInputException(
          "The calculated property %s of table %s failed with %s."
              .formatted(
                  quote(calculated.name()), quote(type.name()), failure.getClass().getName()),
          failure);
    }
    return value == null
        ? null
        : Cells.check(type.table(), Column.of(calculated.name(), calculated.type()), value);
  }
}
