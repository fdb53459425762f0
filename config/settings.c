#include "config/settings.h"

#include "config/table.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { VARIABLE_MAX = 64, LARGEST_FILE = 1 << 20 };

/* ---- One value ---- */

static void *member_of(settings *settings, const setting *row) {
    return (char *)settings + row->offset;
}

static bool holds_text(const setting *row) {
    return row->type == SETTING_TEXT || row->type == SETTING_SECRET;
}

static bool set_text(char **member, const char *text, settings_error *error) {
    free(*member);
    *member = *text ? strdup(text) : NULL;
    return *member || !*text || settings_refuse(error, "there is not enough memory");
}

static bool set_switch(bool *member, const setting *row, const char *text, settings_error *error) {
    static const char *const words[] = {"false", "true", "0", "1", "no", "yes", "off", "on"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (!strcasecmp(text, words[i])) {
            *member = i % 2;
            return true;
        }
    }
    return settings_refuse(error, "%s must be true or false, not \"%.40s\"", row->name, text);
}

/* K, M, G and T are powers of 1024, with or without a B, i or iB after them. */
static double unit_size(const char *unit) {
    static const char prefixes[] = "KMGT";
    if (!*unit)
        return 1;
    const char *prefix = strchr(prefixes, toupper((unsigned char)*unit++));
    bool ends_well = !*unit || !strcasecmp(unit, "B") || !strcmp(unit, "i") || !strcmp(unit, "iB");
    return prefix && ends_well ? ldexp(1, 10 * (int)(prefix - prefixes + 1)) : NAN;
}

static bool set_count(size_t *member, const setting *row, const char *text, settings_error *error) {
    char *unit;
    double count = strtod(text, &unit);
    bool bytes = row->type == SETTING_BYTES;
    count = bytes ? floor(count * unit_size(unit)) : *unit ? NAN : count;
    if (unit == text || count != floor(count) || count < row->least || count > row->most)
        return settings_refuse(
            error, "%s must be a whole number from %.15g to %.15g%s, not \"%.40s\"", row->name,
            row->least, row->most, bytes ? ", or a size such as 512M" : "", text);
    *member = (size_t)count;
    return true;
}

static bool set(settings *settings, const setting *row, const char *text, settings_error *error) {
    void *member = member_of(settings, row);
    return holds_text(row)               ? set_text(member, text, error)
           : row->type == SETTING_SWITCH ? set_switch(member, row, text, error)
                                         : set_count(member, row, text, error);
}

/* A name may be spelt with _ for -. */
static const setting *setting_named(const char *name, size_t length) {
    for (const setting *row = setting_table; row->name; row++) {
        size_t same = 0;
        while (same < length && row->name[same] == (name[same] == '_' ? '-' : name[same]))
            same++;
        if (same == length && !row->name[same])
            return row;
    }
    return NULL;
}

/* ---- The three sources ---- */

static bool read_flags(settings *settings, char *const *flags, settings_error *error) {
    for (; *flags; flags++) {
        const char *flag = *flags;
        size_t length = strcspn(flag, "=");
        const setting *row = strncmp(flag, "--", 2) ? NULL : setting_named(flag + 2, length - 2);
        if (!row)
            return settings_refuse(error, "%.*s is not a flag or a command; see locusd --help",
                                   (int)(length < 80 ? length : 80), flag);
        if (row->type == SETTING_SECRET)
            return settings_refuse(
                error, "every process can read a flag; use --%s-file or the variable", row->name);
        const char *text = flag[length]                  ? flag + length + 1
                           : row->type == SETTING_SWITCH ? "true"
                                                         : *++flags;
        if (!text)
            return settings_refuse(error, "--%s needs a value: %s", row->name, row->form);
        if (!set(settings, row, text, error))
            return false;
    }
    return true;
}

static void name_variable(const setting *row, char name[VARIABLE_MAX]) {
    snprintf(name, VARIABLE_MAX, "LOCUSD_%s", row->name);
    for (; *name; name++)
        *name = (char)(*name == '-' ? '_' : toupper((unsigned char)*name));
}

/* Other LOCUSD_ variables pass in silence, since Kubernetes makes some up for a service of that
 * name. An empty one counts as unset. */
static bool read_variables(settings *settings, char *const *variables, settings_error *error) {
    for (const setting *row = setting_table; row->name; row++) {
        char name[VARIABLE_MAX];
        name_variable(row, name);
        size_t length = strlen(name);
        for (char *const *each = variables; *each; each++)
            if (!strncmp(*each, name, length) && (*each)[length] == '=' && (*each)[length + 1] &&
                !set(settings, row, *each + length + 1, error))
                return false;
    }
    return true;
}

static char *trimmed(char *text) {
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

static char *unquoted(char *text) {
    size_t length = strlen(text);
    if (length < 2 || (*text != '"' && *text != '\'') || text[length - 1] != *text)
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

static bool read_line(settings *settings, char *line, settings_error *error) {
    if (!*line || *line == '#')
        return true;
    char *name = strsep(&line, "=");
    if (!line)
        return settings_refuse(error, "expected `name = value`");
    name = trimmed(name);
    const setting *row = setting_named(name, strlen(name));
    if (!row)
        return settings_refuse(error, "%.80s is not a setting; see locusd --help", name);
    return set(settings, row, unquoted(trimmed(line)), error);
}

bool settings_read_text(settings *settings, char *text, settings_error *error) {
    if (!strncmp(text, "\xEF\xBB\xBF", 3))
        text += 3;
    for (size_t number = 1; text; number++) {
        settings_error cause;
        if (!read_line(settings, trimmed(strsep(&text, "\n")), &cause))
            return settings_refuse(error, "line %zu of the settings file: %.300s", number,
                                   cause.message);
    }
    return true;
}

char *settings_read_file(const char *path, settings_error *error) {
    FILE *file = fopen(path, "re");
    char *text = file ? malloc(LARGEST_FILE + 1) : NULL;
    size_t size = text ? fread(text, 1, LARGEST_FILE + 1, file) : 0;
    int cause = !text || ferror(file) ? errno : size > LARGEST_FILE ? EFBIG : 0;
    if (file)
        fclose(file);
    if (text && !cause) {
        text[size] = '\0';
        return text;
    }
    free(text);
    (void)settings_refuse(error, "cannot read %.200s: %s", path, strerror(cause));
    return NULL;
}

bool settings_load(settings *loaded, char *const *flags, char *const *variables,
                   settings_error *error) {
    *loaded = (settings){0};
    for (const setting *row = setting_table; row->name; row++)
        if (!set(loaded, row, row->initial, error))
            return false;
    if (!read_variables(loaded, variables, error) || !read_flags(loaded, flags, error))
        return false;
    if (!loaded->config)
        return true;
    /* Those two name the file, and are read again to win over it. */
    char *text = settings_read_file(loaded->config, error);
    bool read = text && settings_read_text(loaded, text, error) &&
                read_variables(loaded, variables, error) && read_flags(loaded, flags, error);
    free(text);
    return read;
}

void settings_free(settings *freed) {
    for (const setting *row = setting_table; row->name; row++)
        if (holds_text(row))
            free(*(char **)member_of(freed, row));
    *freed = (settings){0};
}

size_t settings_list_item(const char **list) {
    static const char separators[] = ", \t\r\n";
    if (!*list)
        return 0;
    *list += strspn(*list, separators);
    return strcspn(*list, separators);
}

void settings_print_help(FILE *out) {
    for (const setting *row = setting_table; row->name; row++) {
        char usage[VARIABLE_MAX];
        if (row->type == SETTING_SECRET)
            name_variable(row, usage);
        else
            snprintf(usage, sizeof usage, "--%s %s", row->name, row->form);
        if (row->heading)
            fprintf(out, "\n%s:\n", row->heading);
        fprintf(out, "  %-24s %s", usage, row->help);
        fprintf(out, *row->initial ? " [%s]\n" : "%s\n", row->initial);
    }
}
