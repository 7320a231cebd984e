using System.CommandLine;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary><c>schema</c>: prints the model's JSON Schema.</summary>
internal sealed class SchemaCommand : Command
{
    public SchemaCommand(Terminal terminal)
        : base("schema", "Print the JSON Schema with which an editor completes and checks a model.")
    {
        SetAction(_ => terminal.Out.Write(ModelSchema.Read()));
    }
}
