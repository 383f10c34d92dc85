/** Binds the backend's parts. Not offered to applications. */
@NullMarked
package dev.granary.rpc.internal;

import org.jspecify.annotations.NullMarked;
