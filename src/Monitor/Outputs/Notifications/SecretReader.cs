using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Reads a secret, which is given as text or by naming the file or the variable that holds it.</summary>
internal static class SecretReader
{
    /// <returns>Null if there is no value, or once an error has been reported.</returns>
    public static string? Read(YamlValue? value, string folder) =>
        value is null ? null : ReportingErrors(value, () => Fetch(value, folder));

    /// <summary>Reports whatever keeps a file or a variable from being read as an error of the value.</summary>
    public static T? ReportingErrors<T>(YamlValue value, Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is BadInputException or IOException or UnauthorizedAccessException)
        {
            value.Error($"{value.Key}: {error.Message}");
            return null;
        }
    }

    public static string Fetch(YamlValue value, string folder)
    {
        var secret = FetchUntrimmed(value, folder).Trim();
        return secret.Length > 0 ? secret : throw new BadInputException("it is empty");
    }

    private static string FetchUntrimmed(YamlValue value, string folder)
    {
        if (value.Scalar is { } text)
        {
            return text;
        }

        if (value.Entries is [{ Key: "file", Scalar: { Length: > 0 } file }])
        {
            return TextFile.Read(Path.Combine(folder, file));
        }

        if (value.Entries is [{ Key: "variable", Scalar: { Length: > 0 } name }])
        {
            return EnvironmentOption.Variable(name) ?? throw new BadInputException("its variable is not set");
        }

        throw new BadInputException("give it as text, as {file: path} or as {variable: NAME}");
    }
}
