using System.Text;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Names, roles and password hashes, one account to a line.</summary>
internal static class AccountsFile
{
    private const int FormatVersion = 1;

    public static List<Account> Load(string path) =>
        SettingsFile.Load(path, FormatVersion, "accounts", Read, account => account.Name);

    /// <summary>A new file is for its owner's eyes only. One that exists keeps its permissions.</summary>
    public static void Save(string path, IEnumerable<Account> accounts) => AtomicFile.Write(path, draft =>
        {
            var text =
                $"# Written by 'sparewatch account'. To remove an account, delete its line.\nversion: {FormatVersion}\naccounts:\n";
            foreach (var (name, role, password) in accounts)
            {
                text +=
                    $"  - {{name: '{name.Replace("'", "''")}', role: {DisplayText.Name(role)}, password_hash: '{password.ToText()}'}}\n";
            }

            using var file = File.Create(draft);
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(
                    draft,
                    File.Exists(path) ? File.GetUnixFileMode(path) : UnixFileMode.UserRead | UnixFileMode.UserWrite
                );
            }

            file.Write(Encoding.UTF8.GetBytes(text));
            return file.Length;
        });

    private static Account? Read(YamlValue item)
    {
        var keys = item.Mapping("name", "role", "password_hash");
        var name = keys.Required("name")?.Text();
        var role = keys.Required("role")?.Choice<Role>();
        var written = keys.Required("password_hash");
        if (name is not null && Account.NameFault(name) is { } fault)
        {
            keys["name"]!.Error(fault);
        }

        var hash = PasswordHash.Parse(written?.Scalar ?? "");
        if (hash is null)
        {
            // It is not repeated, since it may be the password itself.
            written?.Error("password_hash must be a hash that 'sparewatch account' wrote");
        }

        return name is null || role is null || hash is null ? null : new Account(name, role.Value, hash);
    }
}
