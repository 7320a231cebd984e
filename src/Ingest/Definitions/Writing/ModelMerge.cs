using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>
/// Decides for each parameter whether the model follows the database, and makes the model's new text.
/// </summary>
/// <param name="before">The settings that the database gave for each channel last time.</param>
/// <param name="now">The settings that it gives now.</param>
internal sealed class ModelMerge(
    ModelLayout layout,
    MissionDatabase database,
    Dictionary<string, YamlValue> before,
    Dictionary<string, YamlValue> now
)
{
    private readonly ModelEdits _edits = new(layout);
    private readonly ILookup<string, WrittenParameter> _inModel = layout.Parameters.ToLookup(written =>
        written.Channel
    );
    private readonly Dictionary<string, string> _record = DatabaseRecord.SettingsOf(database);
    private readonly List<WrittenParameter> _removed = [];
    private readonly List<UpdateNote> _notes = [];

    /// <summary>The channels that must stay as they are, each with the error that a change would cause.</summary>
    public required IReadOnlyDictionary<string, string> Held { get; init; }

    public required bool MayRemove { get; init; }

    public IReadOnlyList<UpdateNote> Notes => [.. _notes.Distinct().OrderBy(note => note.Action)];

    public string Run()
    {
        foreach (var parameter in layout.Parameters)
        {
            if (now.TryGetValue(parameter.Channel, out var settings))
            {
                Follow(parameter, settings);
            }
            else if (before.TryGetValue(parameter.Channel, out var former))
            {
                RemoveIfUnedited(parameter, former);
            }
        }

        var grown = AddNewParameters();
        foreach (var removed in _removed.GroupBy(parameter => parameter.Block.Id))
        {
            var block = layout.Blocks[removed.Key];
            if (removed.Count() == block.ParameterList!.Children.Count && !grown.Contains(block.Id))
            {
                _edits.MarkEmpty(block);
                Note(UpdateAction.Conflict, removed.Last().Channel, $"the block '{block.Id}' now has no parameters");
            }
        }

        // A parameter that a person took out stays out, even if its file is left out of one run.
        foreach (var (channel, former) in before.Where(entry => !database.HasScopeOf(entry.Key)))
        {
            _record.TryAdd(channel, YamlFlow.Of(former));
        }

        return $"{_edits.Apply()}\n{DatabaseRecord.Write(_record)}";
    }

    private void Follow(WrittenParameter parameter, YamlValue settings)
    {
        var channel = parameter.Channel;
        var differences = SettingsMerge.Compare(before.GetValueOrDefault(channel), settings, parameter.Value);
        foreach (var edit in differences.Where(difference => difference.IsEdited))
        {
            var yours = $"{edit.Name} stays {Difference.Show(edit.InModel)}, as edited";
            if (edit.IsNewInDatabase)
            {
                var change = $"from {Difference.Show(edit.Before)} to {Difference.Show(edit.Now)}";
                Note(UpdateAction.Conflict, channel, $"{yours}, but the database went {change}");
            }
            else
            {
                Note(UpdateAction.Kept, channel, $"{yours}; the database has {Difference.Show(edit.Now)}");
            }
        }

        var changes = differences.FindAll(difference => !difference.IsEdited);
        if (changes.Count == 0)
        {
            return;
        }

        var texts = changes.Select(change =>
            $"{change.Name} from {Difference.Show(change.Before)} to {Difference.Show(change.Now)}"
        );
        var detail = string.Join(", ", texts);
        if (TryChange(parameter, changes) is { } obstacle)
        {
            Postpone(channel, $"change {detail} yourself: {obstacle}");
        }
        else
        {
            Note(UpdateAction.Changed, channel, detail);
        }
    }

    /// <returns>Why the parameter was not changed, or null if it was.</returns>
    private string? TryChange(WrittenParameter parameter, List<Difference> changes)
    {
        if (Held.TryGetValue(parameter.Channel, out var fault))
        {
            return $"with what else is written there, {fault}";
        }

        if (parameter.IsShared)
        {
            return "it shares its text through a YAML anchor";
        }

        try
        {
            _edits.Change(parameter, changes);
            return null;
        }
        catch (BadInputException)
        {
            return "its text is laid out in a way that cannot be edited safely";
        }
    }

    private void RemoveIfUnedited(WrittenParameter parameter, YamlValue former)
    {
        if (ReasonToKeep(parameter, former) is { } reason)
        {
            Postpone(parameter.Channel, $"the database no longer gives its limits; it stays, as {reason}");
            return;
        }

        _edits.Remove(parameter);
        _removed.Add(parameter);
        Note(UpdateAction.Removed, parameter.Channel, $"from '{parameter.Block.Id}'; its lines are now comments");
    }

    private string? ReasonToKeep(WrittenParameter parameter, YamlValue former)
    {
        if (!database.HasScopeOf(parameter.Channel))
        {
            return "its whole space system or packet is missing from these files";
        }

        if (database.IsInDoubt(parameter.Channel))
        {
            return "its new definition was skipped";
        }

        var settings = parameter.Value with
        {
            Entries = [.. parameter.Value.Pairs().Where(entry => entry.Key != "channel")],
        };
        if (!SettingsMerge.AreEqual(former, settings))
        {
            return "it has been edited";
        }

        if (!MayRemove)
        {
            return "the rest of the model refers to one of the parameters to remove";
        }

        return _edits.CanRemove(parameter) ? null : "it shares its text with others";
    }

    /// <returns>The ids of the blocks that gained parameters.</returns>
    private HashSet<string> AddNewParameters()
    {
        var additions = new List<DraftedBlock>();
        foreach (var drafted in DraftedBlock.Of(database.Parameters))
        {
            var absent = drafted.Parameters.Where(parameter => !_inModel.Contains(parameter.Channel));
            var toAdd = absent.Where(parameter => ShouldAdd(parameter.Channel)).ToList();
            if (toAdd.Count > 0)
            {
                additions.Add(new DraftedBlock(HomeOf(drafted), toAdd));
            }
        }

        var newBlocks = new List<DraftedBlock>();
        foreach (var sameHome in additions.GroupBy(addition => addition.Id))
        {
            var addition = new DraftedBlock(sameHome.Key, [.. sameHome.SelectMany(block => block.Parameters)]);
            var where = $"to '{addition.Id}'";
            if (layout.Blocks.TryGetValue(addition.Id, out var block))
            {
                _edits.AddParameters(block, addition.Parameters);
            }
            else
            {
                newBlocks.Add(addition);
                where += layout.HasStructure ? ", a new block that is not yet in the structure" : ", a new block";
            }

            foreach (var parameter in addition.Parameters)
            {
                Note(UpdateAction.Added, parameter.Channel, where);
            }
        }

        _edits.AddBlocks(newBlocks);
        return [.. additions.Select(addition => addition.Id)];
    }

    /// <summary>
    /// A parameter that was drafted before and is absent now was taken out by a person, and stays out.
    /// </summary>
    private bool ShouldAdd(string channel)
    {
        if (before.TryGetValue(channel, out var former))
        {
            if (!SettingsMerge.AreEqual(former, now[channel]))
            {
                var settings = YamlFlow.Of(now[channel]);
                Note(
                    UpdateAction.Conflict,
                    channel,
                    $"it was taken out of the model, and is now {settings} in the database"
                );
            }

            return false;
        }

        if (Held.TryGetValue(channel, out var fault))
        {
            Postpone(channel, $"add it yourself: {fault}");
            return false;
        }

        return true;
    }

    /// <summary>
    /// Chooses the block for new parameters: the one of their name, or the one that has all their siblings.
    /// </summary>
    private string HomeOf(DraftedBlock drafted)
    {
        if (layout.Blocks.GetValueOrDefault(drafted.Id) is { CanGrow: true })
        {
            return drafted.Id;
        }

        var siblings = drafted.Parameters.SelectMany(parameter => _inModel[parameter.Channel]);
        if (siblings.DistinctBy(sibling => sibling.Block.Id).ToList() is [{ Block.CanGrow: true } only])
        {
            return only.Block.Id;
        }

        var id = drafted.Id;
        while (layout.Blocks.GetValueOrDefault(id) is { CanGrow: false })
        {
            id += ".new";
        }

        return id;
    }

    /// <summary>
    /// Reports a conflict and keeps the channel's old record, so that the next update meets it again.
    /// </summary>
    private void Postpone(string channel, string detail)
    {
        Note(UpdateAction.Conflict, channel, detail);
        _record.Remove(channel);
        if (before.TryGetValue(channel, out var former))
        {
            _record.Add(channel, YamlFlow.Of(former));
        }
    }

    private void Note(UpdateAction action, string channel, string detail) =>
        _notes.Add(new UpdateNote(action, channel, detail));
}
