using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Plans;

/// <summary>Loads the file of <c>plan programme</c> or <c>plan allocate</c>, and reports all errors at once.</summary>
internal static class PlanFile
{
    public const int FormatVersion = 1;

    /// <summary>This is far beyond any cost or mass, and small enough that no sum overflows.</summary>
    public const double MaxAmount = 1e15;

    /// <param name="read">May give null once it has reported an error.</param>
    public static T Load<T>(string path, string[] keys, Func<YamlMapping, YamlValue, T?> read)
        where T : class
    {
        var errors = new YamlErrors(path);
        T? plan = null;
        if (YamlDocument.Parse(TextFile.Read(path), "the plan", errors) is { } root)
        {
            var version = root.Entry("version");
            if (version?.Integer(1, int.MaxValue) > FormatVersion)
            {
                version!.Error(
                    $"this plan has format version {version.Scalar}, "
                        + $"and this Sparewatch reads up to {FormatVersion}; upgrade it"
                );
                errors.ThrowIfAny();
            }

            var mapping = root.Mapping(["version", .. keys]);
            mapping.Required("version");
            plan = read(mapping, root);
        }

        errors.ThrowIfAny();
        return plan!;
    }
}
