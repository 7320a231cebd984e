using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>A model that has been brought up to date with its database, and what was done to it.</summary>
/// <remarks>
/// This is a three-way merge. The <see cref="DatabaseRecord"/> holds what the database said last time, so a setting
/// that still equals it follows the database, and one that does not is a person's and stays. A parameter that the merge
/// would make invalid is left as it is, and the merge is made again without it.
/// </remarks>
internal sealed record ModelUpdate(AssetModel Model, IReadOnlyList<UpdateNote> Notes)
{
    /// <param name="draft">A new draft from the database.</param>
    public static ModelUpdate Of(string text, string file, MissionDatabase database, AssetModel draft)
    {
        var existing = new ModelFaults(text, file).ModelOrThrow();
        var layout = new ModelLayout(DatabaseRecord.Remove(text), file);
        var before = DatabaseRecord.Read(text, file);
        var now = DatabaseRecord.Read(draft.Text, "the draft");

        var held = new Dictionary<string, string>();
        var mayRemove = true;
        while (true)
        {
            var merge = new ModelMerge(layout, database, before, now) { Held = held, MayRemove = mayRemove };
            var merged = merge.Run();
            if (merged == text)
            {
                return new ModelUpdate(existing, merge.Notes);
            }

            var result = new ModelFaults(merged, $"{file}, as it would be after the update");
            if (result.Model is { } model)
            {
                return new ModelUpdate(model, merge.Notes);
            }

            var newFaults = result.ByChannel.Where(fault => !held.ContainsKey(fault.Key)).ToList();
            newFaults.ForEach(fault => held.Add(fault.Key, fault.Value));
            if (newFaults.Count == 0 && !mayRemove)
            {
                result.ModelOrThrow();
            }

            // An error outside the parameters means that something refers to one that was removed.
            mayRemove &= newFaults.Count > 0;
        }
    }
}
