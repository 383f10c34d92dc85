package dev.granary.rpc;

import dev.granary.fixtures.RoundTripTests;

class RoundTripTest extends RoundTripTests {
  RoundTripTest() {
    super("metadata-rpc");
  }
}
