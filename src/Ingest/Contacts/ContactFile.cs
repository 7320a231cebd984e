using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Ingest.Contacts;

/// <summary>A plan of contacts from a table or an iCalendar file.</summary>
/// <remarks>A file with any fault is refused whole, because a contact that was skipped would look cancelled.</remarks>
internal sealed class ContactFile
{
    public const int MaxBytes = 16 << 20;

    /// <summary>This bounds the memory of a plan, and the work of a calendar's recurrence rules.</summary>
    public const int MaxContacts = 200_000;

    private readonly ILookup<string?, ListedContact> _byAsset;

    private ContactFile(string name, List<ListedContact> listed)
    {
        Name = name;

        // A later row with the same id moves or cancels an earlier one.
        var lastOfEachId = listed
            .Index()
            .GroupBy(row => (row.Item.Asset, row.Item.Report.Id, row.Item.Report.Id is null ? row.Index : 0));
        All = [.. lastOfEachId.Select(rows => rows.Last().Item)];
        _byAsset = All.ToLookup(contact => contact.Asset);
    }

    public string Name { get; }

    public IReadOnlyList<ListedContact> All { get; }

    public IEnumerable<string> StatedAssets => _byAsset.Select(group => group.Key).OfType<string>();

    /// <inheritdoc cref="Read(InputFile, DateTime?, DateTime)"/>
    public static ContactFile Read(string path, ReadOptions options, DateTime? from, DateTime now)
    {
        using var file = InputFile.Open(path, ContactTable.WithStartHeadings(options));
        return Read(file, from, now);
    }

    /// <summary>Reads an upload, for a running service.</summary>
    public static async Task<ContactFile> ReadAsync(Stream content, string name, ReadOptions options, DateTime now)
    {
        await using var copy = TemporaryFile.Create();
        await content.CopyToAsync(copy);
        await copy.FlushAsync();
        using var file = InputFile.Open(copy, name, ContactTable.WithStartHeadings(options));
        return Read(file, from: now, now);
    }

    /// <summary>The contacts that state this asset or mention it.</summary>
    /// <param name="isDefault">Whether it also gets those that state none, provided that no title mentions it.</param>
    public List<ListedContact> Of(string asset, bool isDefault)
    {
        var unstated = _byAsset[null];
        var mentioning = unstated.Where(contact => contact.Mentions(asset)).ToList();
        return [.. _byAsset[asset], .. isDefault && mentioning.Count == 0 ? unstated : mentioning];
    }

    /// <param name="from">Instances of a recurring entry that end before this are left out. Null keeps them all.</param>
    /// <param name="now">A recurring entry is followed for a limited time beyond this.</param>
    private static ContactFile Read(InputFile file, DateTime? from, DateTime now)
    {
        if (file.Length > MaxBytes)
        {
            throw new BadInputException($"{file.Name}: a plan of contacts has at most {MaxBytes >> 20} MB");
        }

        var contacts = ContactCalendar.Recognises(file)
            ? new ContactCalendar(file, from, now).Read()
            : ContactTable.Read(file);
        var listed = contacts.Take(MaxContacts + 1).ToList();
        if (listed.Count > MaxContacts)
        {
            throw new BadInputException($"{file.Name}: a plan has at most {DisplayText.Count(MaxContacts, "contact")}");
        }

        return new ContactFile(file.Name, listed);
    }

    /// <summary>Makes the event for a contact in a file, which is planned when the file is loaded.</summary>
    internal static BlockEvent NewReport(string? id) => new(Time: default, Block: null, EventType.Contact) { Id = id };
}
