/** What is stored of a table's definition, and its columns at any time. */
@NullMarked
package dev.granary.temporal.internal.table;

import org.jspecify.annotations.NullMarked;
