/** Filters, sorts and groups rows in the JVM, with temporary files for what memory cannot hold. */
@NullMarked
package dev.granary.internal.scan;

import org.jspecify.annotations.NullMarked;
