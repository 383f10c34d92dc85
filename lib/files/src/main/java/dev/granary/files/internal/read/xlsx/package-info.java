/**
 * The cells of an xlsx workbook, streamed with the JDK's zip and XML readers. The libraries for it
 * hold a workbook's strings, and any one cell, in the heap whatever their size.
 */
@NullMarked
package dev.granary.files.internal.read.xlsx;

import org.jspecify.annotations.NullMarked;
