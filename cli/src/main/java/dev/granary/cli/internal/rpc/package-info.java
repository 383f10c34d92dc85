/** The commands of the backend {@code metadata-rpc}. */
@NullMarked
package dev.granary.cli.internal.rpc;

import org.jspecify.annotations.NullMarked;
