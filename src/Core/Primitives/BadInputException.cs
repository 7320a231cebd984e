namespace Sparewatch.Core.Primitives;

/// <summary>Reports input that the user can correct.</summary>
/// <remarks>The message names the place and the cause. It is shown without a stack trace.</remarks>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
