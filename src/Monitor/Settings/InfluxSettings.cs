namespace Sparewatch.Monitor.Settings;

/// <summary>Where to write to InfluxDB, and with which credentials.</summary>
/// <param name="Bucket">For InfluxDB 1 and 3, the database.</param>
/// <param name="Token">For InfluxDB 1, user:password.</param>
internal sealed record InfluxSettings(Uri Url, string Bucket, string? Org, string? Token)
{
    /// <summary>The URL without any credentials.</summary>
    public string Address =>
        Url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');

    public override string ToString() => $"{Address}, bucket {Bucket}";
}
