/**
 * Reads that go beyond one table's own cells, in the form in which a SQL engine compiles them and
 * the API can answer them itself.
 */
@NullMarked
package dev.granary.internal.query;

import org.jspecify.annotations.NullMarked;
