package dev.granary.versioned;

import dev.granary.fixtures.RoundTripTests;

class RoundTripTest extends RoundTripTests {
  RoundTripTest() {
    super("versioned");
  }
}
