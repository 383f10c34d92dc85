/**
 * The tests that every backend passes. A backend extends {@link
 * dev.granary.conformance.ConformanceSuite} with a {@link dev.granary.conformance.BackendFixture}.
 */
@NullMarked
package dev.granary.conformance;

import org.jspecify.annotations.NullMarked;
