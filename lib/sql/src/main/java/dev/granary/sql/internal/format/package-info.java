/** Records a database's backend and format version, and migrates older formats. */
@NullMarked
package dev.granary.sql.internal.format;

import org.jspecify.annotations.NullMarked;
