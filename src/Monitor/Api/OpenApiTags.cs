namespace Sparewatch.Monitor.Api;

/// <summary>
/// The framework tags a route with the name of its handler's class, or of the program if the handler is a lambda.
/// Generated clients group their methods by tag, so a route keeps the tag that it was released with.
/// </summary>
internal static class OpenApiTags
{
    public const string General = "sparewatch";
    public const string Commands = "CommandRoutes";
}
