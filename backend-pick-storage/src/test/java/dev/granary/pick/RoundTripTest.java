package dev.granary.pick;

import dev.granary.fixtures.RoundTripTests;

class RoundTripTest extends RoundTripTests {
  RoundTripTest() {
    super("pick-storage");
  }
}
