/** A PostgreSQL server for tests. */
@NullMarked
package dev.granary.embedded;

import org.jspecify.annotations.NullMarked;
