/** Keeps drafts' images and data files in IndexedDB. They are too large for `localStorage`, which holds their keys. */

const [DATABASE, STORE] = ["texelpad", "inputs"];

/** Runs one IndexedDB request, and resolves to its result once the transaction has committed. */
async function withStore<T>(mode: IDBTransactionMode, ask: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
  const database = await new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open(DATABASE, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
  return new Promise<T>((resolve, reject) => {
    const transaction = database.transaction(STORE, mode);
    const request = ask(transaction.objectStore(STORE));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  }).finally(() => database.close());
}

export async function storeFile(key: string, file: File): Promise<void> {
  await withStore("readwrite", (store) => store.put(file, key));
}

export function storedFile(key: string): Promise<File | undefined> {
  return withStore("readonly", (store) => store.get(key));
}

export async function deleteFilesUnless(isNeeded: (key: string) => boolean): Promise<void> {
  for (const key of await withStore("readonly", (store) => store.getAllKeys()))
    if (!isNeeded(String(key))) await withStore("readwrite", (store) => store.delete(key));
}
