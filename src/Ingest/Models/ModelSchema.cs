namespace Sparewatch.Ingest.Models;

/// <summary>The JSON Schema of the model file, for editors. The readers do not use it, and tests keep the two alike.</summary>
internal static class ModelSchema
{
    public static string Read()
    {
        using var reader = new StreamReader(
            typeof(ModelSchema).Assembly.GetManifestResourceStream("model.schema.json")!
        );
        return reader.ReadToEnd();
    }
}
