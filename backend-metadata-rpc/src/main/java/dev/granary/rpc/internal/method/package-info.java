/** The methods of the service, each a function call joined with the service's own data. */
@NullMarked
package dev.granary.rpc.internal.method;

import org.jspecify.annotations.NullMarked;
