using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Api;

/// <summary>A request names something that does not exist.</summary>
internal sealed class NotFoundException(string message) : Exception(message)
{
    public static NotFoundException Of(string kind, string name) =>
        new($"unknown {kind} '{DisplayText.Printable(name)}'");
}
