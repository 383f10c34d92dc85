/** Full-text search: requests, results and cursors. */
@NullMarked
package dev.granary.pick.internal.search;

import org.jspecify.annotations.NullMarked;
