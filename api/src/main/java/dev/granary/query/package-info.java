/** What to read: filters, sorting, paging, linked rows and aggregates, as immutable values. */
@NullMarked
package dev.granary.query;

import org.jspecify.annotations.NullMarked;
