/** A real PostgreSQL in a folder: made, started, shared between processes and stopped. */
@NullMarked
package dev.granary.embedded.internal;

import org.jspecify.annotations.NullMarked;
