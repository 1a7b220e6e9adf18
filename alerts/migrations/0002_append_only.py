from django.db import migrations

GUARD = """
    CREATE FUNCTION alerts_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        RAISE EXCEPTION 'The record of an emergency is never changed or deleted (%)', TG_TABLE_NAME
            USING ERRCODE = 'restrict_violation';
    END $$;
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON alerts_step
        FOR EACH ROW EXECUTE FUNCTION alerts_refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON alerts_caseframe
        FOR EACH ROW EXECUTE FUNCTION alerts_refuse_change();
    CREATE TRIGGER append_only BEFORE UPDATE OR DELETE ON alerts_ersscallback
        FOR EACH ROW EXECUTE FUNCTION alerts_refuse_change();
    CREATE TRIGGER never_deleted BEFORE DELETE ON alerts_emergency
        FOR EACH ROW EXECUTE FUNCTION alerts_refuse_change();
"""


class Migration(migrations.Migration):
    dependencies = [("alerts", "0001_initial")]

    operations = [migrations.RunSQL([GUARD], "DROP FUNCTION alerts_refuse_change CASCADE")]
