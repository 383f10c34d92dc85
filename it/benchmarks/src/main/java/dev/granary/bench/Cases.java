package dev.granary.bench;

import java.util.List;
import java.util.stream.LongStream;

/** Graphs of ten entities: a person with three bookings of two charges each. */
final class Cases {
  static final String SCHEMA =
"""
root = person
entities {
  person { fields { number = long, name = text }, external-id = number, relations.bookings { children = booking, missing = end } }
  booking { fields { number = long, place = text }, external-id = number, relations.charges { children = charge, missing = end } }
  charge { fields { number = long, status = text }, external-id = number }
}\
""";

  /** The root. */
  public record Person(long number, String name, List<Booking> bookings) {}

  /** The second level. */
  public record Booking(long number, String place, List<Charge> charges) {}

  /** The third. */
  public record Charge(long number, String status) {}

  private Cases() {}

  /** In every tenth graph, each entity differs from round to round. */
  static Person person(long number, int round) {
    String state = " " + (number % 10 == 0 ? round : 0);
    return new Person(
        number,
        "Person " + number + state,
        LongStream.range(3 * number, 3 * number + 3)
            .mapToObj(
                booking ->
                    new Booking(
                        booking,
                        "Place " + booking % 100 + state,
                        LongStream.range(2 * booking, 2 * booking + 2)
                            .mapToObj(charge -> new Charge(charge, "Status" + state))
                            .toList()))
            .toList());
  }
}
