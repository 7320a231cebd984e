namespace Sparewatch.Ingest.Journal;

/// <summary>A recording whose journal is stored as one run of pages.</summary>
internal abstract class PagedRecording(string name) : Recording(name)
{
    public override IEnumerable<JournalEntry> Entries()
    {
        var entries = new List<JournalEntry>();
        using var pages = Pages().GetEnumerator();
        bool ReadNext()
        {
            if (!pages.MoveNext())
            {
                return false;
            }

            JournalPage.Read(pages.Current.Page, entries);
            return true;
        }

        while (ReportingDamage(Name, ReadNext))
        {
            foreach (var entry in JournalPage.SkipGroups(entries, pages.Current.GroupsToSkip))
            {
                yield return entry;
            }
        }
    }

    /// <summary>Each page, with the number of its groups that lie before the start.</summary>
    protected abstract IEnumerable<(byte[] Page, long GroupsToSkip)> Pages();
}
