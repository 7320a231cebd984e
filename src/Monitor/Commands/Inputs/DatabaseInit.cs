using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Definitions;
using Sparewatch.Ingest.Definitions.Writing;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Commands.Inputs;

/// <summary>The part of <c>init</c> that drafts or updates a model from a mission's database.</summary>
/// <param name="path">The model's file, or null for standard output.</param>
internal sealed class DatabaseInit(Terminal terminal, string? path, bool json)
{
    /// <param name="fallbackName">The model's name, if neither the user nor the database gives one.</param>
    public void Run(string[] paths, string? givenName, string fallbackName)
    {
        var files = new DefinitionFiles();
        var database = DatabaseReader.Read(paths, files);
        var ownName = database.Name is { } name && Names.AssetFault(name) is null ? name : fallbackName;
        var draft = Draft(database, givenName ?? ownName);

        var existing = File.Exists(path) ? TextFile.Read(path) : null;
        var update = existing is null
            ? new ModelUpdate(draft, Notes: [])
            : ModelUpdate.Of(existing, path!, database, draft);
        var model = update.Model;
        if (path is not null && model.Text != existing)
        {
            Save(path, model.Text);
        }

        if (json)
        {
            WriteJson(update, database, files);
        }
        else if (path is null)
        {
            terminal.Out.Write(model.Text);
        }
        else if (existing is null)
        {
            ReportDraft(model, database, files);
        }
        else
        {
            ReportUpdate(update.Notes, isRewritten: model.Text != existing);
        }
    }

    /// <summary>
    /// Replaces the file whole or not at all, and keeps its line ends, its permissions and any link to it.
    /// </summary>
    private static void Save(string path, string text)
    {
        var target = IncludePath.RealPath(Path.GetFullPath(path));
        if (!File.Exists(target))
        {
            File.WriteAllText(path, text);
            return;
        }

        var lineEnd = File.ReadAllText(target).Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        AtomicFile.Write(target, draft =>
        {
            File.Copy(target, draft);
            File.WriteAllText(draft, text.Replace("\n", lineEnd, StringComparison.Ordinal));
            return draft;
        });
    }

    private AssetModel Draft(MissionDatabase database, string name)
    {
        try
        {
            return DatabaseDraft.Write(database, name);
        }
        finally
        {
            // If nothing could be drafted, these say why.
            foreach (var skipped in database.Skipped)
            {
                terminal.Warn(skipped.ToString());
            }
        }
    }

    private void ReportDraft(AssetModel model, MissionDatabase database, DefinitionFiles files)
    {
        var parameters = DisplayText.Count(database.Parameters.Count, "parameter");
        var blocks = DisplayText.Count(model.Blocks.Count, "block");
        var source = DisplayText.Count(files.Names.Count, "file");
        terminal.Out.Write($"Drafted {path} from {source}: {parameters} in {blocks}.\n");
        if (database.WithoutAlarms > 0)
        {
            terminal.Out.Write($"Left out {DisplayText.Count(database.WithoutAlarms, "parameter")} with no alarm.\n");
        }

        if (database.Skipped.Count() is > 0 and var skipped)
        {
            terminal.Out.Write($"Skipped {DisplayText.Count(skipped, "definition")}, as the warnings say.\n");
        }

        terminal.Out.Write(
            "A database names no reserves. Add 'reserves: 1' to each block that has one, to get switch advice.\n"
        );
    }

    private void ReportUpdate(IReadOnlyList<UpdateNote> notes, bool isRewritten)
    {
        foreach (var note in notes)
        {
            var line = $"{DisplayText.Name(note.Action)} {note.Channel}: {note.Detail}";
            terminal.Out.Write($"{DisplayText.Printable(line, Terminal.MaxTextCharacters)}\n");
        }

        int CountOf(UpdateAction action) => notes.Count(note => note.Action == action);

        var outcome = isRewritten ? $"Updated {path}" : $"{path} is unchanged";
        terminal.Out.Write(
            $"{outcome}: {CountOf(UpdateAction.Added)} added, {CountOf(UpdateAction.Changed)} changed, "
                + $"{CountOf(UpdateAction.Removed)} removed, "
                + $"{DisplayText.Count(CountOf(UpdateAction.Kept), "edit")} kept, "
                + $"{DisplayText.Count(CountOf(UpdateAction.Conflict), "conflict")}.\n"
        );
    }

    private void WriteJson(ModelUpdate update, MissionDatabase database, DefinitionFiles files) =>
        terminal.WriteJson(
            new
            {
                Model = update.Model.Text,
                Channels = update.Model.Channels.Except(update.Model.Derived.Select(derived => derived.Name)),
                Files = files.Names,
                WithoutAlarms = database.WithoutAlarms,
                Skipped = database.Skipped.Select(skipped => new
                {
                    File = skipped.Place.File,
                    Line = skipped.Place.Line,
                    Channel = skipped.Channel,
                    Reason = skipped.Reason,
                }),
                Changes = update.Notes.Select(note => new
                {
                    Action = DisplayText.Name(note.Action),
                    Channel = note.Channel,
                    Detail = note.Detail,
                }),
            }
        );
}
