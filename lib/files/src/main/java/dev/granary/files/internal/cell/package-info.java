/** What the reader of each file format produces: lines of cells, and their flaws. */
@NullMarked
package dev.granary.files.internal.cell;

import org.jspecify.annotations.NullMarked;
