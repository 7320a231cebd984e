namespace Sparewatch.Core.Primitives;

/// <summary>Input that the user can mend. The message names the place and the cause, and is shown with no stack trace.</summary>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
