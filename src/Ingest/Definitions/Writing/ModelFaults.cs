using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>Reads a model's text, and says to which parameter each error belongs.</summary>
internal sealed class ModelFaults
{
    private readonly YamlErrors _errors;

    public ModelFaults(string text, string file)
    {
        _errors = new YamlErrors(file);
        Model = ModelReader.Read(text, _errors);
        if (Model is not null)
        {
            return;
        }

        var blocks = YamlDocument.Parse(text, "the model", new YamlErrors(file))?.Entry("blocks")?.Items ?? [];
        var messages = _errors.InOrder.ToLookup(error => error.Line, error => error.Message);
        foreach (var parameter in blocks.SelectMany(block => block.Entry("parameters")?.Items ?? []))
        {
            var message = LinesOf(parameter).SelectMany(line => messages[line]).FirstOrDefault();
            if (message is not null && parameter.Entry("channel")?.Scalar is { } channel)
            {
                ByChannel.TryAdd(channel, message);
            }
        }
    }

    /// <summary>Null if the text has errors.</summary>
    public AssetModel? Model { get; }

    /// <summary>The first error of each parameter that has one.</summary>
    public Dictionary<string, string> ByChannel { get; } = [];

    public AssetModel ModelOrThrow()
    {
        _errors.ThrowIfAny();
        return Model!;
    }

    private static IEnumerable<int> LinesOf(YamlValue value) =>
        (value.Entries ?? value.Items ?? []).SelectMany(LinesOf).Prepend(value.Line);
}
