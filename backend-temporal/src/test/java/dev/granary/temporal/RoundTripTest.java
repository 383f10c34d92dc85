package dev.granary.temporal;

import dev.granary.fixtures.RoundTripTests;

class RoundTripTest extends RoundTripTests {
  RoundTripTest() {
    super("temporal");
  }
}
