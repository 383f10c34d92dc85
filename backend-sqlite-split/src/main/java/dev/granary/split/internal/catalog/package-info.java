/** Reads table definitions out of SQLite's own schema, and joins those of the two files. */
@NullMarked
package dev.granary.split.internal.catalog;

import org.jspecify.annotations.NullMarked;
